.PHONY: tools test-hdl bitstream

tools:
	@.ci/install-tools

test-hdl: tools .venv/.installed-dev
	$(BIN)/pytest -n auto --dist worksteal -m '' tests/hdl

# For every FPGA board, or one: make bitstream BOARD=pico-ice
bitstream: .venv/.installed-fpga
	$(BIN)/python -m hdl.bitstream $(BOARD)

.venv/.installed-fpga: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[fpga]'
	@touch $@ .venv/.installed
