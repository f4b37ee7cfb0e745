"""A board as the test set: it feeds another unit over ARINC 429, and times what that sends."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import Any

from squitterbench.board.firmware import Firmware
from squitterbench.board.link.frames import FrameFinder
from squitterbench.board.link.session import PATIENCE_S
from squitterbench.decode.unit_words import UnitWords
from squitterbench.files.errors import BoardError, InputError
from squitterbench.files.notices import notice
from squitterbench.formats.captures.stream import ReceiverStream
from squitterbench.model.arinc import MIRRORED, SSM_BITS, label_of, with_odd_parity
from squitterbench.model.capture import Frame
from squitterbench.model.inputs import INPUTS
from squitterbench.model.limits import MS, SECOND, STILL_US
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.model.settings import Settings
from squitterbench.model.stimulus import Load, Standby, Stimulus, Word
from squitterbench.targets.base import OnTick, changes
from squitterbench.targets.board import BoardTarget
from squitterbench.targets.receiving import Receiving
from squitterbench.targets.wires import DISCRETES, Wires

_OFF_US = 1_300 * MS  # in which a transponder that still has power is heard
_BOOT_US = 3 * SECOND  # for a unit whose profile gives none
_RECEIVER_LAG_US = 500 * MS
_LATEST_WORD_US = 1 * MS
_AIRBORNE = Word(0, "control", with_odd_parity(MIRRORED[DISCRETES]))
_POSITION = (INPUTS["latitude"].label, INPUTS["longitude"].label)
_WARM_UP_US = 1_300 * MS
_MODE_A = INPUTS["mode_a"].word_label


class TesterTarget(BoardTarget):
    __test__ = False
    repeats = has_status = False
    has_wires = True
    _receiving: Receiving | None = None

    def __init__(
        self,
        port: str,
        profile: Profile,
        frames_from: str | None = None,
        patience_s: float = PATIENCE_S,
        own_clock_s: Callable[[], float] | None = None,
    ) -> None:
        if frames_from and "address" not in profile.settings.stated:
            raise InputError(
                "a receiver hears other aircraft too: give the unit's address in a profile"
            )
        with ExitStack() as stack:
            self._stream = (
                stack.enter_context(closing(ReceiverStream(frames_from))) if frames_from else None
            )
            super().__init__(port, patience_s, own_clock_s)
            stack.callback(self._session.close)
            self._board, self._profile = self._ask("wiring"), profile
            if (self._board.get("tester") or {}).get("probe") is None:
                raise BoardError(
                    f"{port}: its wiring has no tester.probe: run `squitter flash --board FILE`"
                )
            self._has_power_pin = self._wires().has_pin("power")
            stack.pop_all()
        self.description = f"tester on {port}"
        self._has_run = False
        boot_us = 0 if profile.boot_us else _BOOT_US  # a declared boot is part of each run
        self.between_runs_s = (_OFF_US + boot_us) / SECOND + 1 if self._has_power_pin else 63
        if not self._has_power_pin:
            self.remark = " It has no power pin, so it waits out the longest timeout between runs."

    def expect(self, firmware: Firmware) -> None:
        """The tester's own firmware is not what is judged."""

    def cannot_be(self, settings: Settings) -> str:
        what = changes(settings, self._profile.settings)
        return what and f"a tester cannot make the unit {what}"

    def lacks(self, stimulus: Stimulus) -> str:
        wanted = [name for name, way in stimulus.wiring.items() if way == "pin"]
        missing = [name for name in wanted if not self._wires().has_pin(name)]
        return f"the unit's {missing[0]} is on no pin" if missing else ""

    def playable(self, stimulus: Stimulus) -> Stimulus:
        if cause := self.cannot_be(stimulus.settings):
            raise InputError(f"{cause}; say in a profile how the unit is set")
        wires, heard = self._wires(stimulus), self._words().as_heard(stimulus)
        left_out = Load if wires.has_pin("standby") else (Load, Standby)
        untested = {"event.*": "a tester cannot give event-driven loads"}
        untested |= {"pulse.*": "a receiver gives no edges"} if self._stream else {}
        playable = replace(
            stimulus,
            source=lambda: (event for event in heard.source() if not isinstance(event, left_out)),
            untested={**heard.untested, **untested},
        )
        wires.refuse_too_much(playable.events())
        return playable

    def as_fed(self, stimulus: Stimulus) -> Stimulus:
        wires = self._wires(stimulus)
        known = [] if self._has_power_pin else [_AIRBORNE]
        return replace(stimulus, source=lambda: chain(known, wires.meant(stimulus.events())))

    def run(
        self, stimulus: Stimulus, rules: RuleSet, on_tick: OnTick | None = None
    ) -> Iterator[Frame]:
        """The unit keeps to rules of its own."""
        wires, end_us = self._wires(stimulus), stimulus.duration_us
        self._took_over = True
        if self._stream and not self._receiving:
            # dump1090 holds back the first frame from a new address, until a second comes.
            boot_us = self._profile.boot_us or _BOOT_US
            fix = (
                Word(boot_us, "gnss", with_odd_parity(SSM_BITS | MIRRORED[n])) for n in _POSITION
            )
            self._rest(boot_us + _WARM_UP_US, words=fix)
        self._refresh(stimulus, rules)
        with self._stopping():
            self._ask("test", **wires.request())
            sent = wires.sent(stimulus.events())
            for frame in self._heard(partial(self._play, sent), end_us, on_tick):
                yield frame if self._stream else frame._replace(source="probe-external")

    def status(self) -> dict[str, Any]:
        """The tester's own."""
        return {key: part for key, part in super().status().items() if key in ("board", "wires")}

    def close(self) -> None:
        if self._stream:
            self._stream.close()
        self._session.close()  # it stays a tester: stored settings would let go of the unit's wires

    def _wires(self, stimulus: Stimulus | None = None) -> Wires:
        wiring = replace(self._profile.wiring, **stimulus.wiring if stimulus else {})
        return Wires(self._board, wiring, self._words().to_unit)

    def _words(self) -> UnitWords:
        return UnitWords(self._profile)

    def _refresh(self, stimulus: Stimulus, rules: RuleSet) -> None:
        """Leaves the unit as it is at power-up, or as near to that as can be."""
        if self._has_power_pin:
            self._rest(200 * MS, powered=False)
            if self._rest(_OFF_US, powered=False):
                self._ask("test", **self._wires().request())
                raise BoardError(
                    "the unit goes on sending with its power pin off: wire that, or flash the "
                    "tester with a board file that has no tester.power"
                )
            if not self._profile.boot_us:
                self._rest(_BOOT_US)
            return
        ages_ms = (ms for rule in rules.stop.values() for ms in rule.ages_ms.values() if ms)
        wait_us = (
            max(*(MS * ms for ms in ages_ms), STILL_US, 0) + self._profile.timer_tick_us + SECOND
        )
        is_used = self._has_run or any(len(frame.data) == 14 for frame in self._rest(5_300 * MS))
        reminders = self._reminders(stimulus)[: None if is_used else 1]
        if is_used:
            notice(
                f"with no power pin, each run waits {wait_us / SECOND:g} s for the unit's timeouts"
            )
        self._rest(wait_us if is_used else 100 * MS, words=reminders)
        self._has_run = True

    def _reminders(self, stimulus: Stimulus) -> list[Word]:
        """Two inputs never age, so a unit that keeps its power is told them ahead of the wait."""
        events = stimulus.at_periods({}) if stimulus.at_periods else stimulus.events()
        words = (each for each in islice(events, 10_000) if isinstance(each, Word))
        code = next((w for w in words if (w.bus, label_of(w.word)) == _MODE_A), None)
        return [_AIRBORNE, code._replace(time_us=0)] if code else [_AIRBORNE]

    def _rest(
        self, duration_us: int, *, powered: bool = True, words: Iterable[Word] = ()
    ) -> list[Frame]:
        """Not part of a run."""
        wires = self._wires()
        with self._stopping():
            self._ask("test", **wires.request(powered=powered))
            return list(self._heard(partial(self._play, wires.sent(words)), duration_us, None))

    def _heard(
        self,
        play: Callable[[int, OnTick | None], Iterator[Frame]],
        end_us: int,
        on_tick: OnTick | None,
    ) -> Iterator[Frame]:
        if not self._stream:
            yield from play(end_us, on_tick)
            return
        self._receiving = receiving = Receiving(self._stream, self._profile.settings.address)
        trouble = None
        try:
            frames = play(
                end_us + _RECEIVER_LAG_US, on_tick and (lambda us: on_tick(min(us, end_us)))
            )
            yield from (frame for frame in frames if frame.time_us <= end_us)
        except BoardError as error:
            trouble = error
        held = receiving.take(self._session.time_us, is_last=True)
        yield from (frame for frame in held if 0 <= frame.time_us <= end_us)
        if trouble:
            raise trouble

    def _found(self, finder: FrameFinder, now_us: int) -> Iterable[Frame]:
        probed = finder.take(now_us)
        return self._receiving.take(now_us) if self._receiving else probed

    def _mention_run(self, status: dict[str, Any]) -> None:
        wires = status["wires"]
        if wires["worst_us"] > _LATEST_WORD_US:
            raise BoardError(
                f"{wires['late']} words left the tester late, so the run cannot be judged: "
                "was this computer busy?"
            )
