"""What a receiver would have recorded: unsigned 8-bit I and Q, for offline decoders."""

from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from squitterbench.files.errors import InputError
from squitterbench.formats.export.waveform import SHORT_IDLE_NS, Burst, Frames, lay_out

SAMPLE_RATE_HZ = 2_400_000
LARGEST_BYTES = 20_000_000_000

_SAMPLE_NS = 1e9 / SAMPLE_RATE_HZ
_ZERO = 127.5
_AMPLITUDE = 80
_NOISE = 1.5  # decoders take their thresholds from the noise, and need some
_NOISE_SAMPLES = 1 << 16
_TUNING_ERROR_HZ = 50_000
_TAIL_NS = 5 * SHORT_IDLE_NS  # decoders leave the last samples of a file unsearched


def write_cu8(file: BinaryIO, frames: Frames, *, shorten_idle: bool) -> int:
    _check_size(frames, shorten_idle)
    recorder = _Recorder(file)
    count = end_ns = 0
    for burst in lay_out(frames(), shorten_idle=shorten_idle):
        recorder.idle_until(burst.start_ns)
        recorder.receive(burst)
        count, end_ns = count + 1, burst.end_ns
    recorder.idle_until(end_ns + _TAIL_NS)
    return count


def _check_size(frames: Frames, shorten_idle: bool) -> None:
    for burst in lay_out(frames(), shorten_idle=shorten_idle):
        if 2 * burst.end_ns / _SAMPLE_NS > LARGEST_BYTES:
            advice = "split the capture" if shorten_idle else "leave out --idle keep"
            limit = f"{LARGEST_BYTES / 1e9:.0f} GB"
            raise InputError(f"the recording would pass the limit of {limit}; {advice}")


class _Recorder:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._samples = 0
        self._random = np.random.default_rng(0)
        self._idle = self._quantised(np.zeros(_NOISE_SAMPLES, complex))

    def idle_until(self, time_ns: int) -> None:
        while (wanted := time_ns * SAMPLE_RATE_HZ // 10**9 - self._samples) > 0:
            at = self._samples % _NOISE_SAMPLES
            self._write(self._idle[2 * at : 2 * (at + wanted)])

    def receive(self, burst: Burst) -> None:
        """Each sample is the pin's mean level over its period, as a narrow filter would give."""
        edges_ns = np.array(burst.edges_ns, float)
        high_ns = np.cumsum(np.diff(edges_ns, prepend=0) * (np.arange(len(edges_ns)) % 2))
        first_ns = self._samples * _SAMPLE_NS - burst.start_ns
        count = int((edges_ns[-1] - first_ns) / _SAMPLE_NS) + 1
        for done in range(0, count, _NOISE_SAMPLES):  # a stuck pin makes a very long burst
            steps = np.arange(done, min(done + _NOISE_SAMPLES, count) + 1)
            bounds_ns = first_ns + steps * _SAMPLE_NS
            level = np.diff(np.interp(bounds_ns, edges_ns, high_ns)) / _SAMPLE_NS
            turns = _TUNING_ERROR_HZ * 1e-9 * bounds_ns[1:]
            self._write(self._quantised(_AMPLITUDE * level * np.exp(2j * np.pi * turns)))

    def _quantised(self, signal: NDArray[np.complex128]) -> bytes:
        noisy = signal.view(float) + self._random.normal(_ZERO, _NOISE, 2 * len(signal))
        return bytes(noisy.round().astype(np.uint8))

    def _write(self, samples: bytes) -> None:
        self._file.write(samples)
        self._samples += len(samples) // 2
