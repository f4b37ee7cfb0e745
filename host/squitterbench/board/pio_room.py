"""Whether the modulator's PIO program fits in PIO0, which it shares with two others."""

import ast

from squitterbench.board import pio
from squitterbench.board.firmware import Firmware
from squitterbench.files.errors import InputError


def lack_of_room(firmware: Firmware, *, has_trigger: bool = True) -> InputError | None:
    """None if it fits. Otherwise the error, placed at the first instruction that does not."""
    modulator: pio.Program = pio.load_module("ppm_pio", firmware).modulate
    others = ("probe", "trigger") if has_trigger else ("probe",)
    room = max(pio.MOST_INSTRUCTIONS - sum(_instructions(name, firmware) for name in others), 0)
    if len(modulator.opcodes) <= room:
        return None
    cause = (
        f"this PIO program has {len(modulator.opcodes)} instructions, and a board has room for "
        f"{room} beside its {' and its '.join(others)}"
    )
    return modulator.error(cause, room)


def _instructions(name: str, firmware: Firmware) -> int:
    """These modules need a chip, so only their PIO programs are run."""
    (source, *_) = firmware.modules[f"hw/{name}.py"]
    tree = ast.parse(source.text)
    tree.body = [
        node
        for node in tree.body
        if isinstance(node, ast.FunctionDef)
        and any("asm_pio" in ast.unparse(each) for each in node.decorator_list)
    ]
    names = {"rp2": pio.RP2}
    exec(compile(tree, str(source.path), "exec", dont_inherit=True), names)
    return sum(len(each.opcodes) for each in names.values() if isinstance(each, pio.Program))
