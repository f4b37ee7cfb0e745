"""A second chip, joined to the first by jumper wires alone."""

from collections.abc import Mapping

from squitterbench.board.emulator.chip import Chip, new_chip

# It runs a slice behind the first chip, so its output can only come back this much later.
RETURN_DELAY_NS = 5_000_000


class SecondChip:
    """`wires` join equal pins. `back` is its pin and the first chip's; `power` is active high."""

    def __init__(
        self,
        first: Chip,
        flash: Mapping[int, bytes],
        wires: list[int],
        back: tuple[int, int],
        power: int,
    ) -> None:
        self._first, self._flash = first, flash
        self._wires, self._back, self._power = wires, back, power
        self._chip: Chip | None = None
        self._began_ns = 0
        for pin in (*wires, power):
            first.watch(pin)

    def catch_up(self) -> None:
        first = self._first
        changes = [(e.time_ns, pin, e.level) for pin in self._wires for e in first.take_edges(pin)]
        for edge in first.take_edges(self._power)[-1:]:
            first.drive(self._back[1], False)
            self._chip = new_chip(self._flash) if edge.level else None
            self._began_ns = first.time_ns()
            changes = [(self._began_ns, pin, first.level(pin)) for pin in self._wires]
        if not (chip := self._chip):
            return
        chip.watch(self._back[0])
        now_ns = self._began_ns + chip.time_ns()
        chip.play((at_ns - now_ns, pin, level) for at_ns, pin, level in changes)
        chip.run(first.time_ns() - now_ns)
        after_ns = self._began_ns + RETURN_DELAY_NS - first.time_ns()
        edges = chip.take_edges(self._back[0])
        first.play((edge.time_ns + after_ns, self._back[1], edge.level) for edge in edges)
