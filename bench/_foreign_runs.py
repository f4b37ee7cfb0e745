"""Random scenarios on somebody else's unit, with random habits and the profile that says so."""

from dataclasses import replace
from pathlib import Path
from random import Random
from typing import Any

from bench._random_runs import FEWEST_FRAMES, REDRAW, alarms, as_on_a_bench, random_scenario
from squitterbench.check import Result, check
from squitterbench.feed import scenario_from_dict
from squitterbench.feed.scenario import FORMAT
from squitterbench.feed.spoiling import WRONG_WAYS
from squitterbench.model.capture import Frame
from squitterbench.model.messages import MESSAGES
from squitterbench.model.profile import Profile
from squitterbench.model.rules import BUILT_IN
from squitterbench.model.stimulus import Stimulus, Word
from tests.units import rulebook, transponder


def false_alarms(seed: int, folder: Path) -> list[str]:
    return alarms(seed, judged(seed, folder))


def judged(seed: int, folder: Path) -> dict[str, Result]:
    scenario, random = random_scenario(seed, folder), Random(f"habits {seed}")
    # The model has no map, and needs a width with a length.
    for key in ("area", "area_buffer_ft", "length_m"):
        scenario["unit"].pop(key, None)
    extra = Random(f"more habits {seed}")
    for event in scenario["event"]:
        if "fail" in event and extra.random() < 0.3:
            event["by"] = extra.choice(WRONG_WAYS)
    stimulus = only_words(scenario_from_dict(scenario | {"format": FORMAT}))
    stimulus = as_on_a_bench(stimulus, random) if random.random() < 0.3 else stimulus
    habits = random_habits(random)
    if extra.random() < 0.3:
        habits["start_after"] = extra.choice((0.4, 1, 3))
    frames = sent(stimulus, habits, seed)
    if sum(len(frame.data) == 14 for frame in frames) < FEWEST_FRAMES:
        return judged(seed + REDRAW, folder)
    return {
        how: check(frames, fed, habits["rules"], profile=profile_for(habits), rivals=())
        for how, fed in (("fed", stimulus), ("blind", None))
    }


def only_words(stimulus: Stimulus) -> Stimulus:
    words = [event for event in stimulus.events() if isinstance(event, Word)]
    return replace(stimulus, source=words.__iter__)


def sent(stimulus: Stimulus, switches: dict[str, Any], seed: int | None) -> list[Frame]:
    settings = {key: getattr(stimulus.settings, key) for key in stimulus.settings.stated}
    frames = transponder.run(
        list(stimulus.events()), stimulus.duration_us, settings, switches, seed
    )
    return [Frame(time_us, data) for time_us, data in frames]


def random_habits(random: Random) -> dict[str, Any]:
    habits = {
        "timer_tick": random.choice((0.02, 0.05, 0.1, 0.1, 0.2)),
        "register_load": random.choice((0.05, 0.1, 0.2, 0.2, 0.5)),
        "boot": round(random.uniform(0.1, 8), 2),
        "fine_position": False,
        "strict_alternation": False,
        "never_sends": tuple(random.sample(MESSAGES[2:], random.randint(1, 2))),
        "loss": random.choice((0.005, 0.02, 0.02, 0.05)),
        "capability_7": True,
        "replies": True,
        "position_lag": random.uniform(0, 0.19),
        "restart_at_once": True,
    }
    share = random.choice((0.15, 0.4, 0.8))
    chosen = {key: value for key, value in habits.items() if random.random() < share}
    chosen |= {key: value for key, value in rulebook.LAWFUL.items() if random.random() < share / 2}
    chosen["rules"] = random.choice(BUILT_IN)
    if chosen["rules"] == rulebook.EARLIEST["rules"]:  # each freedom is at one end, or as usual
        chosen.pop("position_lag", None)
        for key in {**rulebook.EARLIEST, **rulebook.LATEST}:
            end: dict[str, Any] = random.choice((rulebook.EARLIEST, rulebook.LATEST, {}))
            chosen |= {key: end[key]} if key in end else {}
    return chosen


def profile_for(habits: dict[str, Any]) -> Profile:
    times = ("timer_tick", "register_load", "boot", "start_after")
    others = ("fine_position", "strict_alternation", "never_sends", "loss")
    given = {f"{key}_us": round(habits[key] * 1e6) for key in times if key in habits}
    return Profile("model", **given | {key: habits[key] for key in others if key in habits})
