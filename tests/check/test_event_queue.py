"""Priority, replacement and lifetimes in the queue of event-driven messages."""

from dataclasses import replace
from random import Random

import pytest

from squitterbench.model.rules import load_rules
from tests.check.captures import failed, run, scenario, simulate, stimulus_of
from tests.sampling import sampled

RULES = load_rules("doc9871")


def message(type_code, subtype, number=1):
    return f"{type_code << 3 | subtype:02X}{number:012X}"


def loading(at_s, messages):
    return f"at={at_s}, load={messages}"


OTHERS = [message(type_code, subtype) for type_code in (24, 30) for subtype in range(6)]
BUSY = scenario(
    40,
    loading(2, [*OTHERS, message(23, 0)]),
    loading(3.2, [message(30, 5, 2), message(28, 1), message(28, 2)]),
    "at=0, fail=['position', 'velocity', 'mode_a']",
)


def test_our_queue_passes_and_shows_all_three():
    result = run(BUSY, "doc9871").check(RULES)
    assert failed(result) == set()
    names = ("once", "order", "priority", "replace", "lifetime")
    assert {result[f"event.{name}"].status for name in names} == {"pass"}


@pytest.mark.parametrize(
    ("requirement", "change"),
    [
        ("event.priority", {"order": ()}),
        ("event.priority", {"order": ("28/1", "28/2")}),
        ("event.replace", {"replace": False}),
        ("event.lifetime", {"lifetimes_ms": {}}),
        ("event.once", {"lifetimes_ms": {"default": 3_000}}),
    ],
)
def test_another_queue_fails(requirement, change):
    other = replace(RULES, events=replace(RULES.events, **change))
    assert failed(simulate(stimulus_of(BUSY), other).check(RULES)) == {requirement}


def test_a_newer_message_takes_the_place_of_the_one_that_it_replaces():
    text = scenario(12, loading(2, OTHERS[:6]), loading(2.3, [message(24, 3, 2)]))
    as_if_last = scenario(12, loading(2, [*OTHERS[:3], *OTHERS[4:6], message(24, 3, 2)]))
    assert failed(run(as_if_last, "doc9871").against(text).check(RULES)) == {"event.order"}


@pytest.mark.parametrize("seed", sampled(range(200), 6))
def test_random_loads_raise_no_false_alarm(seed):
    random = Random(seed)
    kinds = [(23, 0), (23, 1), (25, 0), (25, 3), (28, 1), (28, 2), *((24, n) for n in range(8))]
    events = [
        loading(
            round(random.uniform(0, 25), random.choice((0, 2))),
            [
                message(*random.choice(kinds), random.randint(1, 2))
                for _ in range(random.randint(1, 8))
            ],
        )
        for _ in range(random.randint(1, 12))
    ]
    extras = ("at=4, emergency='general'", "at=7, advisory='climb'", "at=12, standby=true")
    events += [event for event in extras if random.random() < 0.3] + ["at=18, standby=false"]
    result = run(scenario(50, *events), "doc9871").check(RULES)
    assert {name for name in failed(result) if name.startswith("event")} == set()
