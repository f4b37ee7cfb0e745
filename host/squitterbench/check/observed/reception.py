"""What a receiver and its recorder have done to a log, for which no aircraft is to blame."""

from collections import Counter

import numpy as np

from squitterbench.check.observed.attribution import rows_by_sender, sort_frames
from squitterbench.check.observed.log import CODE, Log, Rows
from squitterbench.decode.frame import CF_NO_ICAO_ADDRESS, LONG_BYTES, RELAYS
from squitterbench.model.limits import HALF_SECOND, MS, RECEIVER_JITTER_US, SECOND
from squitterbench.model.messages import MESSAGES

_FEWEST_FRAMES = 3  # one frame in 17 million of noise has good parity
_MOSTLY = 0.9
_WRONG_CLOCK = "Most aircraft seem off their intervals, which points to the log's own clock"
_ENOUGH_GAPS, _SOME_SENDERS, _MOST_SENDERS = 20, 3, 30


class Reception:
    """Sorts a recording's frames. ``senders`` has only those that can be judged."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self.notes: list[str] = []
        self.has_parity = self._has_parity()
        sort_frames(log, recording=True)
        untimed = log.untimed
        self.is_stamped = 2 * int(untimed.sum()) <= len(log)
        usable = ~self._relayed() & ~(untimed & self.is_stamped)
        if self.is_stamped and untimed.any():
            self.notes.append(f"Frames with no timestamp, and left out: {untimed.sum():,}.")
            log.times_us[untimed] = log.times_us[~untimed].min()
        elif not self.is_stamped:
            log.times_us[:] = 0
        log.kinds[~usable & (log.kinds != CODE["damaged"])] = CODE["other"]
        self.senders = self._without_noise(rows_by_sender(log, usable))
        self.step_us = self._step_us() if self.is_stamped else 0
        trouble = self._clock_trouble() if self.is_stamped else ""
        self.is_timed = self.is_stamped and not trouble
        # Coarse or late stamps still show how many frames a minute had. A wrong clock does not.
        self.can_count = self.is_stamped and trouble != _WRONG_CLOCK
        if trouble:
            self.notes.append(f"{trouble}, so no timing is judged.")

    def _has_parity(self) -> bool:
        log = self._log
        extended = (log.lengths == LONG_BYTES) & np.isin(log.formats, (17, 18))
        zeroed = (extended | (log.formats == 11)) & (log.parities == 0)
        if (zeroed & extended).sum() <= _MOSTLY * extended.sum():
            return True
        log.overlays[zeroed] = 0
        self.notes.append(
            "Every parity field is 000000, so the recorder has removed it. Parity is not judged."
        )
        return False

    def _relayed(self) -> np.ndarray:
        log = self._log
        sound = (log.formats == 18) & (log.kinds != CODE["damaged"])
        fields = Counter(log.capabilities[sound].tolist())
        for name in dict.fromkeys(RELAYS.values()):
            if count := sum(fields[field] for field in RELAYS if RELAYS[field] == name):
                self.notes.append(f"{name} frames are a ground station's, and left out: {count:,}.")
        advisories = (log.kinds == CODE["advisory"]) & (log.formats == 17)
        for address in np.unique(log.addresses[advisories])[:_MOST_SENDERS]:
            self.notes.append(f"{address:06X} reports a TCAS advisory, which is no fault.")
        return np.asarray(sound & (log.capabilities > CF_NO_ICAO_ADDRESS))

    def _without_noise(self, senders: dict[int, Rows]) -> dict[int, Rows]:
        kinds = self._log.kinds
        heard = {
            address: rows
            for address, rows in senders.items()
            if (kinds[rows] < len(MESSAGES)).sum() >= _FEWEST_FRAMES
        }
        if not heard or len(heard) == len(senders):
            return senders
        noise = [address for address in senders if address not in heard]
        for address in noise:
            kinds[senders[address]] = CODE["other"]
        named = ", ".join(f"{address:06X}" for address in noise[:5])
        if len(noise) > 5:
            named += ", ..."
        self.notes.append(
            f"Addresses heard only once or twice, and left out as noise: {len(noise):,} ({named})."
        )
        return heard

    def _step_us(self) -> int:
        """Of a clock that is too coarse for the usual tolerance."""
        times_us = np.unique(self._log.times_us[:100_000])
        step_us = int(np.gcd.reduce(np.diff(times_us))) if len(times_us) > _SOME_SENDERS else 0
        return step_us if step_us > RECEIVER_JITTER_US and SECOND % step_us == 0 else 0

    def _clock_trouble(self) -> str:
        """Why the log's times cannot be trusted, if they cannot.

        One aircraft may well be off its intervals. But when most are, or when different frames of
        one aircraft share a millisecond, the recorder is the likelier cause.
        """
        if self.step_us > 100 * MS:
            step = (
                "whole seconds"
                if self.step_us == SECOND
                else f"in steps of {self.step_us // MS} ms"
            )
            return f"The times are {step}"
        log, slack_us = self._log, max(self.step_us, RECEIVER_JITTER_US)
        misfits, bunched, every = [], 0, 0
        for rows in list(self.senders.values())[:_MOST_SENDERS]:
            rows = rows[np.isin(log.kinds[rows], (CODE["airborne_position"], CODE["velocity"]))]
            is_new = (np.diff(log.data[rows], axis=0) != 0).any(axis=1)
            bunched += int((np.diff(log.times_us[rows])[is_new] < MS).sum())
            every += int(is_new.sum())
            rows = rows[(log.kinds[rows] == CODE["airborne_position"]) & ~log.are_cleared(rows)]
            gaps_us = np.diff(log.times_us[rows])
            gaps_us = gaps_us[gaps_us > RECEIVER_JITTER_US]  # the others are repeats
            if len(gaps_us) >= _ENOUGH_GAPS:
                whole = np.abs(gaps_us - SECOND // 2) <= SECOND // 10 + slack_us
                short = gaps_us < 2 * HALF_SECOND.shortest_us - slack_us
                misfits.append(
                    (short & ~whole).sum() > max(0.15 * short.sum(), 3)
                    or gaps_us.min() > 3 * SECOND
                )
        if every >= _ENOUGH_GAPS and bunched > every / 5:
            return "The recorder stamped its frames in batches"
        if len(misfits) >= _SOME_SENDERS and 2 * sum(misfits) > len(misfits):
            return _WRONG_CLOCK
        return ""
