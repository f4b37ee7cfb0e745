import pytest

from squitterbench.capture import write_capture


@pytest.fixture
def exported(squitter, tmp_path):
    """Exports a file, or a list of frames, through the command line."""

    def export(source, kind, *options):
        if isinstance(source, list):
            frames, source = source, tmp_path / "capture.csv"
            with source.open("w") as file:
                write_capture(file, frames)
        out = tmp_path / f"exported.{kind}"
        result = squitter("export", source, "--format", kind, "--out", out, *options)
        assert result.exit_code == 0, result.output
        return out

    return export
