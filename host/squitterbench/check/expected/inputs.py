"""A stimulus, sorted into the history of each input. Only new data is kept."""

from collections.abc import Iterable, Iterator
from copy import copy
from functools import cache
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from squitterbench.check.expected.series import GrowingSeries, Mask, Series, Times, Values
from squitterbench.check.leeway import Leeway
from squitterbench.decode import arinc
from squitterbench.decode.cpr import Position
from squitterbench.files.progress import reached
from squitterbench.model.advisory import joined
from squitterbench.model.arinc import MIRRORED, SSM_MEANINGS
from squitterbench.model.inputs import GROUPS, INPUTS, PARTS, WORD_OF, Input
from squitterbench.model.limits import AIRBORNE_ABOVE_KT, MS, SECOND
from squitterbench.model.messages import SUSTAINED_BY
from squitterbench.model.spans import ALWAYS, FOREVER, Spans
from squitterbench.model.stimulus import BUSES, Load, Standby, Stimulus, Word

_ONE_BURST_US = 50 * MS  # the words of one fix are no further apart
_SURELY_ONE_US = 15 * MS  # four words on a low-speed bus
_RAGGED_US = (_ONE_BURST_US, 10 * MS)
_STILL_A_PAIR_US = 2_600 * MS
_STILL_A_SPEED_US = 5 * SECOND
_ROUNDING_KT = 0.2
_COARSE_STEP_DEG = INPUTS["latitude_fine"].range
_STILL_AN_ID_US = 60 * SECOND
_FLIGHT_ID = tuple(row.name for row in GROUPS["flight_id"])
# Flags in a word whose own series holds a number. Each gets a series of its own.
_RIDING = tuple(name for name, row in WORD_OF.items() if row.coding != "discrete")
_PIECE = GrowingSeries.MOST_AT_ONCE
_BUS_NUMBERS = {bus: number for number, bus in enumerate(BUSES)}
_LABELS = np.array(MIRRORED, np.uint8)  # by a word's first byte
_VELOCITY_PAIRS = (("north", "east"), ("movement", "track"))
# A group has new data when any of its labels has, but for these, which need several together.
_WORKED_OUT = ("position", "ground_velocity", "velocity", "advisory")


class Inputs:
    """Indexed by a label's name, or by an input's name in the rule sets."""

    def __init__(self, stimulus: Stimulus) -> None:
        self.loads: list[Load] = []
        self._requests: list[Standby] = []
        self._is_vehicle = stimulus.settings.device == "vehicle"
        self._labels = self._read(stimulus)
        self._fix_spread_us = _ONE_BURST_US
        self._derive()

    def heard(self, *, since_us: int = 0, fine_position: bool = True) -> "Inputs":
        """For a unit that is strict about a fix, and may wake late or ignore its fine words."""
        other = copy(self)
        other._fix_spread_us = _SURELY_ONE_US
        other._labels = {}
        for name, series in self._labels.items():
            is_ignored = name in INPUTS and INPUTS[name].is_fine_part and not fine_position
            other._labels[name] = series.since(FOREVER if is_ignored else since_us)
        other._derive()
        return other

    def centred(self) -> "Inputs":
        """For a unit that puts a fix without its fine words in the middle of its coarse step."""
        other = copy(self)
        other.latitudes_deg, other.longitudes_deg = (
            np.where(self.coarse_fixes, _corner_deg(degrees) + _COARSE_STEP_DEG / 2, degrees)
            for degrees in (self.latitudes_deg, self.longitudes_deg)
        )
        return other

    def places_of(self, fix: int) -> Iterable[Position]:
        """Where a unit may take the fix with this index to be."""
        place = float(self.latitudes_deg[fix]), float(self.longitudes_deg[fix])
        if not self.coarse_fixes[fix]:
            return [place]
        time_us, axes = int(self["position"].times_us[fix]), []
        for degrees, name in zip(place, ("latitude_fine", "longitude_fine"), strict=True):
            fine = self[name]
            lately = np.searchsorted(fine.times_us, (time_us - _STILL_A_PAIR_US, time_us))
            parts_deg = (0, _COARSE_STEP_DEG / 2, *fine.values[slice(*lately)][-1:].tolist())
            axes.append(sorted({degrees, *(float(_corner_deg(degrees)) + p for p in parts_deg)}))
        return product(axes[0], axes[1])

    def airborne_when_fast(self) -> "Inputs":
        """For a unit that counts as airborne above 100 kt, whatever its air/ground input says."""
        north, east = self["north"], self["east"]
        found, index = _nearest(east, north.times_us, _ONE_BURST_US)
        resultant = Series(north.times_us[found], np.hypot(north.values[found], east.values[index]))
        other = copy(self)
        for speed in (resultant, self["movement"], *(self[r.name] for r in GROUPS["airspeed"])):
            fast = speed.holding(speed.values > AIRBORNE_ABOVE_KT - _ROUNDING_KT)
            other.on_ground -= fast - speed.timed_out(_STILL_A_SPEED_US)
        return other

    def _derive(self) -> None:
        self._series = dict(self._labels)
        for name in GROUPS.keys() - {*INPUTS, *_WORKED_OUT}:
            self._series[name] = Series.merged(self[row.name] for row in GROUPS[name])
        self._series["advisory"] = self._advisories()
        self._series["position"] = self._read_fixes()
        self._series["ground_velocity"] = self._ground_velocity(_ONE_BURST_US)
        self.id_rounds, self.flight_ids = self._flight_ids()
        self._series["whole_flight_id"] = _at_the_usual_pace(self.id_rounds)
        # The rules do not say how far apart the words of one value may come.
        self._loosely = {
            "ground_velocity": self._ground_velocity(_STILL_A_PAIR_US),
            "whole_flight_id": self._together(_FLIGHT_ID, _STILL_AN_ID_US),
        }
        velocity = SUSTAINED_BY["velocity"]
        self._series["velocity"] = Series.merged(map(self.__getitem__, velocity))
        # Nor whether half of a pair is a "velocity input": it may sustain, but starts nothing.
        halves = Series.merged(self[name] for pair in _VELOCITY_PAIRS for name in pair)
        self._sustaining = {"ground_velocity": halves}
        self._loosely["velocity"] = Series.merged((halves, self["velocity"]))
        self.on_ground = ALWAYS if self._is_vehicle else self.flag("on_ground")
        self.standby = {"host": self._host_standby(), "word": self.flag("standby")}

    def __getitem__(self, name: str) -> Series:
        return self._series[name]

    def loosely(self, name: str) -> Series:
        """Every moment that some correct unit would count as new data."""
        return self._loosely.get(name) or self[name]

    def sustaining(self, name: str) -> Series:
        """Every moment at which some correct unit would renew a stop timer."""
        return self._sustaining.get(name) or self.loosely(name)

    def flag(self, name: str) -> Spans:
        """While a bit of a word is set."""
        words = self[name if name in _RIDING else WORD_OF[name].name]
        return words.holding(arinc.part(words.values.astype(np.int64), PARTS[name]) != 0)

    def _read(self, stimulus: Stimulus) -> dict[str, Series]:
        """A piece at a time, since a day has ten million words."""
        growing = {name: GrowingSeries() for name in (*INPUTS, *_RIDING)}
        for piece in self._pieces(stimulus):
            times_us = np.array([word.time_us for word in piece], np.int64)
            buses = np.array([_BUS_NUMBERS[word.bus] for word in piece], np.uint8)
            words = np.array([word.word for word in piece], np.int64)
            labels = _LABELS[words.astype(np.uint8)]
            for row in INPUTS.values():
                its = np.flatnonzero((buses == _BUS_NUMBERS[row.bus]) & (labels == row.label))
                if len(its):
                    new, values = _new_data(row, words[its])
                    its = its[new]
                    growing[row.name].extend(times_us[its], values)
                    for part in (part for part in row.parts if part.name in _RIDING):
                        growing[part.name].extend(times_us[its], 1.0 * (words[its] & part.mask))
        return {name: growing.pop(name).finished() for name in list(growing)}

    def _pieces(self, stimulus: Stimulus) -> Iterator[list[Word]]:
        """The words. Loads and standby requests are put aside."""
        events = stimulus.events()
        while piece := list(islice(events, _PIECE)):
            if len(piece) == _PIECE:
                reached("reading the input", piece[-1].time_us / (stimulus.duration_us or 1))
            words = [event for event in piece if isinstance(event, Word)]
            if len(words) < len(piece):
                self.loads += (event for event in piece if isinstance(event, Load))
                self._requests += (event for event in piece if isinstance(event, Standby))
            yield words

    def _host_standby(self) -> Spans:
        ends_us = [*(request.time_us for request in self._requests[1:]), FOREVER]
        pairs = zip(self._requests, ends_us, strict=False)
        return Spans((request.time_us, end_us) for request, end_us in pairs if request.on)

    def _read_fixes(self) -> Series:
        """A fix is a latitude with the nearest longitude of its burst, and dates from the later.

        Each fine word is then added to the one fix that is nearest to it.
        """
        latitudes, longitudes = self["latitude"], self["longitude"]
        found, index = _nearest(longitudes, latitudes.times_us, self._fix_spread_us)
        times_us = np.maximum(latitudes.times_us[found], longitudes.times_us[index])
        firsts_us = np.minimum(latitudes.times_us[found], longitudes.times_us[index])
        self.has_loose_fixes = bool((times_us > firsts_us + _SURELY_ONE_US).any())
        fixes, north, east = Series(times_us), latitudes.values[found], longitudes.values[index]
        del found, index, firsts_us, times_us  # each is megabytes for a day
        self.latitudes_deg, self.longitudes_deg = north, east
        self.ragged_fixes = np.zeros(len(fixes), bool)  # whose words can be grouped two ways
        for name in (row.name for row in GROUPS["position"]):
            near, close = (_count_within(self[name], fixes.times_us, us) for us in _RAGGED_US)
            self.ragged_fixes |= near > np.minimum(close, 1)
        self.coarse_fixes = np.zeros(len(fixes), bool)  # those that lack a fine word
        is_first = np.diff(fixes.times_us, prepend=-FOREVER) > 2 * SECOND
        for degrees, fine in ((north, self["latitude_fine"]), (east, self["longitude_fine"])):
            found, index = _nearest(fixes, fine.times_us, _ONE_BURST_US)
            degrees[index] += fine.values[found]
            self.coarse_fixes |= np.bincount(index, minlength=len(fixes)) == 0
            # Until the fine word of a first fix comes, a unit has nothing better to send.
            awaited = index[fine.times_us[found] > fixes.times_us[index]]
            self.coarse_fixes[awaited] |= is_first[awaited]
        return fixes

    def _ground_velocity(self, apart_us: int) -> Series:
        return Series.merged(self._together(pair, apart_us) for pair in _VELOCITY_PAIRS)

    def _together(self, names: tuple[str, ...], apart_us: int) -> Series:
        """The words at which each of these labels had come lately."""
        times_us = Series.merged(self[name] for name in names).times_us
        for name in names:
            theirs_us = np.append(-FOREVER, self[name].times_us)
            last_us = theirs_us[np.searchsorted(theirs_us, times_us, "right") - 1]
            times_us = times_us[times_us - last_us <= apart_us]
        return Series(times_us)

    def _advisories(self) -> Series:
        """Each whole set: its three words in order, in one burst. The value is ME 9-56."""
        rows = GROUPS["advisory"]
        times_us = np.concatenate([self[row.name].times_us for row in rows])
        places = np.repeat(np.arange(len(rows)), [len(self[row.name]) for row in rows])
        words = np.concatenate([self[row.name].values for row in rows]).astype(np.int64)
        order = np.argsort(times_us, kind="stable")
        times_us, places = times_us[order], places[order]
        bits = arinc.part(words[order], rows[0].parts[0])
        at = np.flatnonzero((places[:-2] == 0) & (places[1:-1] == 1) & (places[2:] == 2))
        at = at[times_us[at + 2] - times_us[at] <= _ONE_BURST_US]
        whole = joined(bits[at], bits[at + 1], bits[at + 2])
        return Series(times_us[at + 2], whole.astype(np.float64))

    def _flight_ids(self) -> tuple[Series, list[str]]:
        """Each unbroken round of the four words, in the order that the source keeps.

        Its value is how long it took.
        """
        parts = np.repeat(np.arange(4), [len(self[name]) for name in _FLIGHT_ID])
        times_us = np.concatenate([self[name].times_us for name in _FLIGHT_ID])
        words = np.concatenate([self[name].values for name in _FLIGHT_ID]).astype(np.uint32)
        order = np.argsort(times_us, kind="stable")
        parts, times_us, words = parts[order].astype(np.uint8), times_us[order], words[order]
        count = max(len(parts) - 3, 0)
        fours = np.column_stack([parts[at : at + count] for at in range(4)])  # from each word on
        is_round = (np.sort(fours) == range(4)).all(axis=1)
        if not is_round.any():
            return Series(times_us[:0]), []
        starts = np.flatnonzero((fours == range(4)).all(axis=1))
        if not len(starts):  # then the first round shows the order
            starts = np.flatnonzero((fours == fours[is_round.argmax()]).all(axis=1))
        columns = (words[starts + at].data for at in np.argsort(fours[starts[0]]))
        text = cache(lambda *four: "".join(map(arinc.characters, four)))
        took_us = (times_us[starts + 3] - times_us[starts]).astype(np.float64)
        return Series(times_us[starts + 3], took_us), list(map(text, *columns))


def _at_the_usual_pace(rounds: Series) -> Series:
    """A unit need not join words that an outage has parted."""
    usual_us = np.median(rounds.values) if len(rounds) else 0
    is_whole = rounds.values <= max(2 * usual_us, SECOND)
    return rounds if is_whole.all() else Series(rounds.times_us[is_whole])


def _new_data(label: Input, words: Times) -> tuple[Times, Values]:
    """The indexes of the words that are new data, and their values."""
    has_odd_parity = np.bitwise_count(words) % 2 == 1
    valid = np.array([meaning == "valid" for meaning in SSM_MEANINGS[label.coding]])
    new = has_odd_parity & valid[arinc.ssm(words)]
    if label.coding == "bnr":
        values = arinc.bnr(words[new], label)
    else:
        distinct, index = np.unique(words[new], return_inverse=True)
        values = np.array([_value(label, word) for word in distinct.tolist()], np.float64)[index]
    possible = ~np.isnan(values)
    if label.coding != "text":
        possible &= arinc.is_possible(values, label)
    return np.flatnonzero(new)[possible], values[possible]


def _value(label: Input, word: int) -> float | None:
    """``None`` for an impossible value. Text and discretes stay whole words."""
    if label.coding == "text":
        return word if arinc.is_possible(arinc.characters(word), label) else None
    return arinc.bcd(word, label) if label.coding == "bcd" else word


def _corner_deg(degrees: Values | float) -> Values:
    """Without the fine part."""
    return np.asarray(np.floor(degrees / _COARSE_STEP_DEG) * _COARSE_STEP_DEG)


def _count_within(series: Series, times_us: Times, reach_us: int) -> Times:
    counts = np.searchsorted(series.times_us, times_us + reach_us)
    counts -= np.searchsorted(series.times_us, times_us - reach_us, "right")
    return counts


def _nearest(series: Series, times_us: Times, reach_us: int) -> tuple[Mask, Times]:
    """Which of these times have a word of ``series`` in the same burst, and its index."""
    theirs_us = np.concatenate([[-FOREVER], series.times_us, [FOREVER]])
    index = np.searchsorted(theirs_us, times_us)
    index[times_us - theirs_us[index - 1] < theirs_us[index] - times_us] -= 1
    found = np.abs(theirs_us[index] - times_us) <= reach_us
    return found, index[found] - 1


class Hearings(NamedTuple):
    """The inputs as they were sent, and as a unit may hear them by its profile."""

    whole: Inputs
    by_time: tuple[Inputs, ...]  # the last has only what it cannot have missed
    by_place: tuple[Inputs, ...]  # those, and each way of doing without fine position words

    @classmethod
    def of(cls, inputs: Inputs, leeway: Leeway, *others: Inputs) -> "Hearings":
        """``others`` are further lawful readings of the same words."""
        profile = leeway.profile
        awake_us = profile.boot_us + leeway.timer_us if profile.boot_us else 0
        strict = [inputs.heard(since_us=awake_us)] if awake_us or inputs.has_loose_fixes else []
        by_time = (*others, inputs, *strict)
        coarse = [
            i.heard(fine_position=False) for i in (inputs, *strict) if not profile.fine_position
        ]
        by_place = [*by_time, *coarse]
        by_place += [each.centred() for each in by_place if each.coarse_fixes.any()]
        return cls(inputs, by_time, tuple(by_place))
