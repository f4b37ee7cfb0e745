"""The first look at a message: what starts it, what sustains it, and roughly when it acts.

Each step yields its probes, and is sent back what was heard in the run of each.
"""

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise

from squitterbench.measure.brackets import LOOK_US, Bracket, Evidence, Habits
from squitterbench.measure.fields import FIELDS, Field
from squitterbench.measure.probes import NOTHING, Labels, Probe, driving, labels
from squitterbench.measure.runs import Heard
from squitterbench.measure.timers import ClearTimer, Outage, StopTimer, Timer
from squitterbench.model.inputs import GROUPS, group_of
from squitterbench.model.limits import SECOND, URGENT
from squitterbench.model.messages import CATALOGUE, SUSTAINED_BY
from squitterbench.model.prose import seconds
from squitterbench.model.ruleset import CLEARED

Steps = Generator[list[Probe], list[Heard], None]

POSITIONS = tuple(name for name in SUSTAINED_BY if "position" in SUSTAINED_BY[name])
_LOOKS_US = (6 * SECOND, 62 * SECOND, LOOK_US)  # most deadlines need no long look
_POSITION = labels("position")
_UNASKED = ("at power-up", "with position")
# One word is enough of these. Fewer words make a shorter run, and leave the rest to other probes.
_SENT_AS = {"accuracy": "hfom"}
_ONE_WORD = {"flight_id": "flight_id_2"}  # which may sustain a message that it cannot start
_PARTS_FORGOTTEN_US = 30 * SECOND  # sooner, a unit may complete that word with the older three
# They fill a field of the message, and some units let them sustain it.
_FURTHER = {"velocity": ("heading", "velocity_fom", "altitude", "gnss_height")}
_NEEDS = {"gnss_height": ("altitude",)}  # to make a difference of heights
_HURRYING = {"aircraft_status": {"squawk": "7700"}}  # six times as many frames to time it by


@dataclass
class Conduct:
    """What is known of one message."""

    message: str
    inputs: tuple[str, ...]  # of those that a stop rule may time, the ones that the unit takes
    is_sent: bool = False
    starts_on: tuple[str, ...] = ()
    starts_on_one_word: bool = False  # of an input that has several
    starts_unasked: str = ""  # one of _UNASKED
    when: str = "never"  # or it stops when "all", or "any", of the inputs of ``stops`` are stale
    stops: dict[str, StopTimer] = field(default_factory=dict)
    lasts_on: tuple[str, ...] = ()  # further inputs that sustain it
    lasts_while: tuple[str, ...] = ()  # position messages
    needs: tuple[str, ...] = ()  # it is sent only beside one of these
    clears: list[ClearTimer] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


class Survey:
    def __init__(
        self, message: str, habits: Habits, takes: Callable[[str], bool], *, can_be_vehicle: bool
    ) -> None:
        self._message, self._habits, self._takes = message, habits, takes
        self._inputs = tuple(filter(takes, SUSTAINED_BY[message]))
        self.conduct, self._can_be_vehicle = Conduct(message, self._inputs), can_be_vehicle
        self._own = labels(*self._inputs, *_FURTHER.get(message, ()))
        self._watch_us = habits.watch_us(message)
        # The same for every message, so that their probes can share an outage.
        self._lead_us = max(map(habits.first_frame_us, SUSTAINED_BY)) + SECOND
        self._setting = Probe(
            0,
            silent=self._own | _POSITION,
            on_ground=CATALOGUE[message].state == "surface",
            flight=_HURRYING.get(message, {}),
            clears=message if message in CLEARED else "",
        )
        self._starters: tuple[str, ...] = ()  # the fewest inputs that start it
        self._stop = Bracket(LOOK_US, None)  # when all of its inputs end together
        self._is_hurried = False
        self.timers: list[Timer] = []  # those that are ready to be narrowed

    def first_steps(self) -> Steps:
        yield from self._presence()
        if self.conduct.is_sent:
            yield from self._starts()

    def ties(self) -> Steps:
        """After this, a message that is not tied to position can share runs with it."""
        if self.conduct.is_sent and self._message not in POSITIONS:
            yield from self._lose_all()
            yield from self._lasting()

    def deadlines(self) -> Steps:
        if not self.conduct.is_sent:
            return
        if self._message in POSITIONS:
            yield from self._lose_all()
        if self._stop.by_us is not None:
            yield from self._lose_each()
        self.timers += self.conduct.stops.values()
        yield from self._fields()
        self.timers += self.conduct.clears

    # Probes.

    def _sent(self, *names: str) -> Labels:
        fewest = (_SENT_AS.get(name, name) for name in names)
        return labels(*(n if self._takes(n) else group_of(n) for n in fewest))

    def _steady(self, sent: Labels, duration_us: int = 0) -> Probe:
        steady = self._setting.steady | sent
        return replace(self._setting, duration_us=duration_us or self._watch_us, steady=steady)

    def _runs_at_end(self, heard: Heard, probe: Probe) -> bool:
        return bool(heard.of(self._message, probe, probe.duration_us - self._watch_us))

    def _outage(self, look_us: int) -> Outage:
        spare_us = self._watch_us + self._habits.profile.timer_tick_us + SECOND
        return Outage(0, self._lead_us, self._lead_us + look_us + spare_us)

    def _stop_timer(self, lost: Labels, steady: Labels = NOTHING) -> StopTimer:
        timer = StopTimer(self._message, lost, self._steady(steady), Evidence(self._habits))
        timer.is_hurried = self._is_hurried
        return timer

    def _look(self, timers: Iterable[Timer], beyond_us: int = 0) -> Steps:
        """A short outage for each, and longer ones for those that show nothing by then."""
        waiting = list(timers)
        for outage in (self._outage(look_us) for look_us in _LOOKS_US if look_us > beyond_us):
            probes = [timer.probe([outage]) for timer in waiting]
            heard = yield probes
            still = []
            for timer, probe, each in zip(waiting, probes, heard, strict=True):
                timer.read(each, probe, outage)
                can_show = not isinstance(timer, ClearTimer) or timer.has_data
                if timer.bracket.by_us is None and can_show and self._runs_at_end(each, probe):
                    still.append(timer)
                if isinstance(timer, StopTimer) and self._setting.flight:
                    self._note_hurry(each, probe)
            waiting = [*still, *(t for t in waiting if t not in still and _is_undecided(t))]

    def _note_hurry(self, heard: Heard, probe: Probe) -> None:
        seen = heard.of(self._message, probe)
        gaps_us = [after.time_us - before.time_us for before, after in pairwise(seen)]
        is_urgent = bool(gaps_us) and min(gaps_us[-3:]) < URGENT.longest_us + heard.jitter_us * 5
        self._is_hurried = is_urgent and bool(seen[-1].frame.raw.get("emergency"))

    # Steps.

    def _presence(self) -> Steps:
        """Whether it is sent at all, and whether only beside a position message."""
        alone = self._steady(self._sent(*self._inputs), self._lead_us + 2 * self._watch_us)
        (heard,) = yield [alone]
        self.conduct.is_sent = self._runs_at_end(heard, alone)
        first_us = min((seen.time_us for seen in heard.of(self._message, alone)), default=0)
        if first_us > self._habits.first_frame_us(self._message):
            self._habits.start_after_us = first_us
        if self.conduct.is_sent or self._message in POSITIONS:
            return
        beside = replace(alone, steady=alone.steady | _POSITION)
        places = {POSITIONS[0]: beside, POSITIONS[1]: replace(beside, on_ground=True)}
        runs = yield list(places.values())
        found = zip(places, runs, strict=True)
        self.conduct.needs = tuple(name for name, run in found if self._runs_at_end(run, beside))
        self.conduct.is_sent = bool(self.conduct.needs)
        on_ground = POSITIONS[0] not in self.conduct.needs
        self._setting = replace(self._setting, steady=_POSITION, on_ground=on_ground)

    def _starts(self) -> Steps:
        conduct = self.conduct
        tried = {name: self._sent(name) for name in self._inputs}
        tried |= {_ONE_WORD[name]: labels(_ONE_WORD[name]) for name in tried if name in _ONE_WORD}
        if not conduct.needs:
            tried[_UNASKED[0]] = NOTHING
        if self._message not in POSITIONS:
            tried[_UNASKED[1]] = _POSITION
        probes = [self._steady(sent, self._lead_us) for sent in tried.values()]
        runs = zip(tried, probes, (yield probes), strict=True)
        started = [name for name, probe, run in runs if run.of(self._message, probe)]
        conduct.starts_unasked = next((name for name in started if name in _UNASKED), "")
        conduct.starts_on = tuple(name for name in started if name in self._inputs)
        conduct.starts_on_one_word = any(name in started for name in _ONE_WORD.values())
        self._starters = conduct.starts_on[:1] or self._inputs

    def _lose_all(self) -> Steps:
        timer = self._stop_timer(self._sent(*self._inputs))
        yield from self._look([timer])
        self._stop = timer.bracket

    def _lose_each(self) -> Steps:
        """One input outlasts the others, and then it ends too.

        If the message waits for the last of its inputs, two or more of them keep it going. If any
        one stops it, at most the one with the shortest age can.
        """
        assert self._stop.by_us is not None
        wait_us = self._stop.by_us + self._watch_us + self._habits.tick_us
        ends_us = self._lead_us + wait_us
        outage = Outage(0, ends_us, ends_us + wait_us)
        timers = {name: self._stop_timer(self._sent(name)) for name in self._inputs}
        others = driving(self._sent(*self._inputs), [(0, self._lead_us)])
        probes = [timer.probe([outage]) for timer in timers.values()]
        probes = [replace(probe, driven={**others, **probe.driven}) for probe in probes]
        if len(timers) == 1:
            outage = Outage(0, self._lead_us, self._lead_us + wait_us)
            probes = [timer.probe([outage]) for timer in timers.values()]
        heard = yield probes
        sustaining = {}
        for (name, timer), probe, run in zip(timers.items(), probes, heard, strict=True):
            if run.of(self._message, probe, outage.ends_us - self._watch_us, outage.ends_us):
                timer.read(run, probe, outage)
                sustaining[name] = timer
        if len(sustaining) > 1 or len(timers) == 1:
            self.conduct.when, self.conduct.stops = "all", sustaining
        else:
            yield from self._any(list(sustaining))
        self._drop_unbounded()
        yield from self._prepare_restarts()

    def _any(self, shortest: list[str]) -> Steps:
        """``shortest`` has the one input that could keep it going, if there was one."""

        def losing(*names: str) -> StopTimer:
            return self._stop_timer(
                self._sent(*names), self._sent(*self._inputs) - self._sent(*names)
            )

        others = [name for name in self._inputs if name not in shortest]
        timers = {name: losing(name) for name in (*shortest, *others)}
        if shortest and len(others) > 1:  # one look may show that they all play no part
            together = losing(*others)
            yield from self._look([together], self._stop.after_us)
            if together.bracket.by_us is None:
                timers = {name: timers[name] for name in shortest}
        yield from self._look(timers.values(), self._stop.after_us)
        stops = {name: timer for name, timer in timers.items() if timer.bracket.by_us is not None}
        # With one input the two differ only in whether the message can start without it.
        can_lack = len(stops) > 1 or any(name not in stops for name in self.conduct.starts_on)
        self.conduct.when, self.conduct.stops = "any" if can_lack else "all", stops

    def _drop_unbounded(self) -> None:
        stops = self.conduct.stops
        if not stops or any(timer.bracket.by_us is None for timer in stops.values()):
            self.conduct.when, self.conduct.stops = "never", {}
            self.conduct.remarks.append(
                f"it stopped within {seconds(self._stop.by_us or 0)} of losing all its inputs, "
                "but by no rule of their ages"
            )

    def _prepare_restarts(self) -> Steps:
        """Gives each timer what it needs to start the message again after every outage."""
        conduct = self.conduct
        for name, timer in conduct.stops.items():
            if name not in conduct.starts_on and not timer.setting.steady - self._setting.steady:
                timer.starter = self._sent(*self._starters) - timer.lost
                starting = (conduct.stops[n] for n in self._starters if n in conduct.stops)
                timer.starter_age_us = max((t.bracket.by_us or 0 for t in starting), default=0)
            if name in _ONE_WORD and not conduct.starts_on_one_word:
                yield from self._try_rescue(timer, labels(_ONE_WORD[name]))
        # An input that cannot start the message by itself may do so beside one that it waits for.
        helpers = [name for name in conduct.stops if name not in conduct.starts_on]
        unknown = [n for n in self._inputs if n not in (*conduct.stops, *conduct.starts_on)]
        if conduct.when == "all" and helpers:
            probes = [self._steady(self._sent(name, helpers[0]), self._lead_us) for name in unknown]
            runs = zip(unknown, probes, (yield probes), strict=True)
            conduct.starts_on += tuple(n for n, probe, run in runs if run.of(self._message, probe))

    def _try_rescue(self, timer: StopTimer, word: Labels) -> Steps:
        """Whether this word keeps the message going, and yet does not start it again."""
        wait_us = (timer.bracket.by_us or 0) + self._watch_us
        ends_us = self._lead_us + wait_us
        back_us = ends_us + wait_us
        bursts = [(0, ends_us), (back_us, back_us + self._watch_us)]
        driven = driving(timer.lost, [(0, self._lead_us)]) | driving(word, bursts)
        probe = replace(timer.setting, duration_us=back_us + self._watch_us, driven=driven)
        (heard,) = yield [probe]
        if not heard.of(self._message, probe, ends_us - self._watch_us, ends_us):
            self.conduct.remarks.append("one word of its input does not keep it going")
        elif heard.of(self._message, probe, back_us):
            self.conduct.remarks.append("one word of its input starts it again")
        else:
            timer.starter, timer.starter_age_us = timer.lost, _PARTS_FORGOTTEN_US
            timer.lost, timer.is_rescued = word, True

    def _lasting(self) -> Steps:
        """Whether anything else keeps it going once its own inputs have ended."""
        conduct = self.conduct
        if self._stop.by_us is None:
            self._ignore_position()
            return
        outage = self._outage(self._stop.by_us)

        def beside(*names: str) -> Probe:
            return self._stop_timer(self._sent(*self._inputs), labels(*names)).probe([outage])

        further = tuple(filter(self._takes, _FURTHER.get(self._message, ())))
        probes = {POSITIONS[0]: beside("position")}
        if CATALOGUE[self._message].state == "any":
            probes[POSITIONS[1]] = replace(beside("position"), on_ground=True)
        if further:
            probes["further"] = beside(*further)
        runs = zip(probes.items(), (yield list(probes.values())), strict=True)
        lasting = [name for (name, probe), run in runs if self._runs_at_end(run, probe)]
        conduct.lasts_while = tuple(name for name in lasting if name in POSITIONS)
        if "further" in lasting:
            probes = {name: beside(name, *_NEEDS.get(name, ())) for name in further}
            runs = zip(probes.items(), (yield list(probes.values())), strict=True)
            found = [name for (name, probe), run in runs if self._runs_at_end(run, probe)]
            conduct.lasts_on = tuple(n for n in found if set(_NEEDS.get(n, ())).isdisjoint(found))
        if not (conduct.lasts_while or conduct.starts_unasked):
            self._ignore_position()

    def _ignore_position(self) -> None:
        """It is not tied to position, so its probes may share runs with those that move it."""
        self._setting = replace(self._setting, silent=self._own)

    def _fields(self) -> Steps:
        conduct = self.conduct
        fields = (each for each in FIELDS if each.message == self._message)
        timers = [self._clear_timer(each) for each in fields if self._takes(each.input)]
        yield from self._look(timers)
        conduct.clears = timers
        for timer in timers:
            if timer.has_data and timer.bracket.by_us is None and not timer.bracket.is_never:
                names = (group_of(timer.field.input), timer.field.input)
                timer.stop = next((conduct.stops[n] for n in names if n in conduct.stops), None)

    def _clear_timer(self, field: Field) -> ClearTimer:
        lost = labels(field.input)
        steady = self._keepers(field) - lost | labels(*field.beside)
        if self.conduct.lasts_while:
            steady |= _POSITION
        setting = replace(
            self._steady(steady), on_ground=self._setting.on_ground or field.on_ground
        )
        if self._message == "airborne_position":  # it would stand in for the altitude
            setting = replace(setting, silent=setting.silent | labels("gnss_height"))
        elif self._message == "surface_position" and self._can_be_vehicle:
            setting = replace(setting, device="vehicle")  # which never stops, so it must clear
        elif self._message not in CLEARED:  # its other fields may be tried at the same time
            silent = labels(*self.conduct.stops) if self.conduct.when == "any" else NOTHING
            silent |= _POSITION if field.input == "integrity" else NOTHING
            setting = replace(setting, silent=silent)
        return ClearTimer(field, lost, setting, self._habits)

    def _keepers(self, field: Field) -> Labels:
        """The fewest inputs that keep the message going for as long as it can go without this."""
        conduct, group = self.conduct, group_of(field.input)
        if self._message in POSITIONS:
            return self._sent(*self._inputs)
        apart = [name for name in self._inputs if name != group and name != field.input]
        keepers = NOTHING
        if conduct.when == "all" and (listed := [name for name in apart if name in conduct.stops]):
            keepers, apart = self._sent(listed[-1]), listed
        elif group in conduct.stops and field.input not in GROUPS:  # another word of its group
            keepers = frozenset({max(labels(group) - labels(field.input))})
        elif conduct.when == "never" and apart:
            keepers = self._sent(apart[-1])
        starting = labels(*conduct.starts_on)
        if starting.isdisjoint(keepers | labels(field.input)):
            keepers |= self._sent(*(conduct.starts_on[-1:] or self._inputs))
        return keepers


def _is_undecided(timer: Timer) -> bool:
    """A message that ended just before a short look did is not yet known to have stopped."""
    return isinstance(timer, StopTimer) and timer.bracket.by_us is None
