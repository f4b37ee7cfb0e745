"""Reads the ring that DMA fills with one bus's words. It allocates nothing."""

from squitterfw import Any, Callable, native

# A multiple of every ring's size that stays a small integer. A full bus uses it up in two days.
TRANSFERS = 1 << 29

_MOST_AT_ONCE = 8  # so that a backlog never keeps a frame waiting


class Ring:
    """`halves` is the ring as 16-bit values, low half first. `dma` has been started."""

    def __init__(self, bus: int, dma: "Any", halves: "Any") -> None:
        self.bus = bus
        self.dma = dma
        self.halves = halves
        self.broken = 0
        self.lost = 0
        self._mask = len(halves) // 2 - 1
        # DMA may overwrite the oldest eighth while it is being read.
        self._trusted = len(halves) // 2 * 7 // 8
        # DMA counts down. This is its count just before it wrote the first entry not yet read;
        # the very first entry only says that the receiver has found a gap.
        self._unread = TRANSFERS - 1

    @native
    def drain(self, take_word: "Callable[[int, int, int, int], object]", now_us: int) -> bool:
        """Returns whether it stopped early: at its limit, or after a word that took long."""
        # The write address cannot be trusted while a ring is running (erratum RP2040-E12).
        count: int = self.dma.count
        unread = self._unread
        if not count:
            self.dma.active(True)
            count = TRANSFERS
            unread = self._unread = unread + TRANSFERS
        waiting = unread - count
        if waiting <= 0:
            return False
        if waiting > _MOST_AT_ONCE:
            if waiting > self._trusted:
                self.lost += waiting - self._trusted
                unread = count + self._trusted
            waiting = _MOST_AT_ONCE
        last = unread - waiting

        halves = self.halves
        bus = self.bus
        mask = self._mask
        while unread > last:
            index = (-unread & mask) << 1
            low = halves[index]
            high = halves[index + 1]
            unread -= 1
            if not (low or high):
                self.broken += 1
            elif take_word(bus, high, low, now_us):
                self._unread = unread
                return True
        self._unread = unread
        return waiting == _MOST_AT_ONCE
