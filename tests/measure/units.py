"""Units whose rules are known, and a measurement held against those rules."""

import json
import sys
from random import Random

from squitterbench.measure import Runner, Session, rule_file
from squitterbench.model.capture import Frame
from squitterbench.model.profile import NO_PROFILE, Profile
from squitterbench.model.rules import load_rules
from squitterbench.suite import Basis, Findings, Plan, Rig
from squitterbench.targets.program import ProgramTarget
from squitterbench.targets.sim import SimTarget
from tests.suite.running import LikeATester
from tests.units import transponder
from tests.units.random_rules import LATCHES, random_rules

WITHIN_S = 0.1


class Transponder(ProgramTarget):
    """The tests' transponder in this process. Without {seed}, no two runs have one schedule."""

    def __init__(self, switches, profile=NO_PROFILE, seed=0, takes="{settings}"):
        super().__init__(f"{sys.executable} {{words}} {{capture}} {takes}", profile)
        self._switches, self._random = switches, Random(seed)

    def run(self, stimulus, rules, on_tick=None):
        settings = {key: getattr(stimulus.settings, key) for key in stimulus.settings.stated}
        seed = stimulus.settings.seed if self.repeats else self._random.random()
        sent = transponder.run(
            list(stimulus.events()), stimulus.duration_us, settings, self._switches, seed
        )
        return (Frame(*frame) for frame in sent)


class Firmware(SimTarget):
    """Our firmware under rules of its own, as somebody else's unit: no seed, and no status."""

    repeats = has_status = False

    def __init__(self, rules, seed=0):
        super().__init__()
        self._own_rules, self._random = rules, Random(seed)

    def playable(self, stimulus):
        return Transponder({}).playable(stimulus)

    def power_up(self, settings, rules):
        seeded = type(settings)(**vars(settings) | {"seed": self._random.randrange(2**32)})
        super().power_up(seeded, self._own_rules)


def random_unit(number, folder):
    """(target, profile, clear, stop). Odd ones are the transponder, half of those on a tick."""
    clear, stop = random_rules(number, with_ties=number % 2 == 0)
    if number % 2:
        tick_s = (0, 0.05, 0, 0.1)[number // 2 % 4]
        profile = Profile("unit", timer_tick_us=round(tick_s * 1e6))
        switches = {"random_rules": number, "timer_tick": tick_s}
        return Transponder(switches, profile, number), profile, clear, stop
    return Firmware(rules_of(clear, stop, folder), number), NO_PROFILE, clear, stop


def rules_of(clear, stop, folder):
    lines = [f"clear.{key} = {json.dumps(age)}" for key, age in clear.items()]
    for message, table in stop.items():
        lines += [f"stop.{message}.{key} = {json.dumps(each)}" for key, each in table.items()]
    (folder / "true.toml").write_text("\n".join(["format = 2", *lines]))
    return load_rules(folder / "true.toml")


def measured(target, profile=NO_PROFILE, **options):
    return Session(Runner(target, load_rules(), profile), **options).carry_out()


def written(measurement, folder):
    (folder / "measured.toml").write_text(rule_file(measurement))
    return load_rules(folder / "measured.toml")


def errors_s(measurement, clear, stop):
    """By key, how far the middle of each bracket is from the truth. A wrong kind is infinite."""
    found = {each.key: each for each in reversed(measurement.findings)}
    errors = {}
    for message, table in stop.items():
        conduct = measurement.conducts[message]
        ages = {name: table[name] for name in LATCHES[message] if table[name] != "ignored"}
        is_right = set(conduct.stops) == set(ages) and (
            len(ages) < 2 or conduct.when == table["when"]
        )
        ties = table.get("lasts_while", []) if ages else []
        if not is_right or list(conduct.lasts_while) != ties or conduct.needs:
            errors[f"stop.{message}"] = float("inf")
            continue
        for name, age_s in ages.items():
            errors[f"stop.{message}.{name}"] = _error_s(conduct.stops[name].bracket, age_s)
    for key, age_s in clear.items():
        finding = found[f"clear.{key}"]
        stops_s = _stopping_ages_s(key, finding.message, stop[finding.message])
        if finding.text == "stops first":
            is_right = stops_s and (age_s == "never" or age_s > min(stops_s) - WITHIN_S)
            errors[finding.key] = 0 if is_right else float("inf")
        else:
            errors[finding.key] = _error_s(finding.bracket, age_s)
    return errors


def _stopping_ages_s(key, message, table):
    """The ages at which the message must stop for lack of this field's input."""
    field = key.rpartition(".")[2]
    name = "position" if field.endswith("position") else field
    names = ["ground_velocity", "vertical_rate"] if field == "velocity" else [name]
    timed = [each for each in LATCHES[message] if table[each] != "ignored"]
    if table["when"] == "all" and len(timed) > 1:
        return []
    return [table[each] for each in names if each in timed]


def _error_s(bracket, age_s):
    if age_s == "never" or bracket.by_us is None:
        return 0 if age_s == "never" and bracket.is_never else float("inf")
    return abs((bracket.after_us + bracket.by_us) / 2e6 - age_s)


def failures(target, rules, profile=NO_PROFILE, **options):
    """Of the suite."""
    findings = Findings(rules, profile, explains=False)
    Plan(Basis(rules, 0, profile), **options).carry_out(Rig(target, rules, findings, None))
    assert findings.runs
    return {verdict.id: str(verdict.first_offence) for verdict in findings.failures}


class ThroughATester(LikeATester):
    wall_s_per_s = 1.0

    def __init__(self, switches):
        super().__init__(switches, NO_PROFILE)

    @property
    def minutes(self):
        return sum(run_s + self.between_runs_s for run_s in self.runs_s) / 60
