"""A frame as the words that ``ppm_pio`` pulls."""

from squitterfw import ptr8, viper


@viper
def pack_for_fifo(frame: ptr8, length: int, fifo: ptr8, at: int) -> None:
    """Lays a frame out for the PIO program, in little-endian words that leave highest bit first.

    A zero byte if the frame is long | its bits less one | the frame: four words, or two.
    """
    start = 2 if length == 14 else 1
    # `^ 3` reverses the four bytes of a word.
    fifo[at + 3] = 0
    fifo[at + ((start - 1) ^ 3)] = length * 8 - 1
    index = 0
    while index < length:
        fifo[at + ((start + index) ^ 3)] = frame[index]
        index += 1
