"""What the frames must say under the published rules, tried on the tests' own transponder."""

from dataclasses import replace

import pytest

from squitterbench.check import Recording, check
from squitterbench.formats import read_capture
from squitterbench.model.profile import Profile
from squitterbench.model.settings import Settings
from tests.check.captures import failed, run, scenario
from tests.check.test_other_units import unit
from tests.units.rulebook import EARLIEST, LATEST

RULES = "doc9871"
SELECTED = "selected_altitude_ft=12000"


def outages(name, lasting_s, count=6):
    return [
        f"at={3 + (lasting_s + 3.13) * n + after_s:.2f}, {do}='{name}'"
        for n in range(count)
        for after_s, do in ((0, "fail"), (lasting_s, "restore"))
    ]


FAULT = ("at=6, set={satellite_fault=true}", "at=16, set={satellite_fault=false}")
FAULT_ALOFT = scenario(45, *FAULT, flight="integrity_m=50")
FAULT_WITH_TARGETS = scenario(20, *FAULT, flight=f"integrity_m=50, {SELECTED}")
FAULT_ON_GROUND = scenario(45, *FAULT, flight="integrity_m=50, on_ground=true")
REGISTERED = scenario(
    100,
    *("at=0, fail='flight_id'", "at=12, restore='flight_id'", "at=22, fail='flight_id'"),
    unit="registration='OO-ABC', uat_in=true",
)
EQUIPPED = f"{SELECTED}, tcas=true, autopilot=['engaged', 'vnav', 'fms']"
ADVISED = scenario(45, "at=5, advisory='climb'", "at=15, advisory='clear'", flight=EQUIPPED)
ADVISED_ALONE = scenario(45, "at=5, advisory='climb'", "at=15, advisory='clear'")
TCAS_OFF = scenario(40, "at=9, set={tcas=false}", flight="tcas=true")
NO_TCAS, NO_AUTOPILOT = (
    scenario(70, *outages(n, 8), flight=EQUIPPED) for n in ("tcas", "autopilot")
)
NO_TARGET = scenario(
    12, "at=3, fail='selected_altitude'", flight=f"{EQUIPPED}, selected_heading_deg=9"
)
NO_INTEGRITY = scenario(40, "at=8, fail='integrity'")
NO_ACCURACY = scenario(40, "at=8, fail='accuracy'")
NO_POSITION = scenario(30, "at=8, fail='position'", flight=SELECTED)
OUTAGES = {
    n: scenario(60, *outages(n, 6), flight=SELECTED) for n in ("integrity", "altitude", "accuracy")
}
LOST_ALOFT, LOST_ON_GROUND = (
    scenario(80, *outages("accuracy", 9), *outages("integrity", 9), flight=flight)
    for flight in ("integrity_m=50", "integrity_m=300, on_ground=true")
)
FAST = scenario(20, flight="groundspeed_kt=450")

# The requirement that it breaks, the scenario, and the transponder's switches.
BREACHES = [
    *(
        ("status.satellite_fault", text, {"faults": (fault,)})
        for text in (FAULT_ALOFT, FAULT_WITH_TARGETS, FAULT_ON_GROUND)
        for fault in (
            "ignores_satellite_fault",
            "satellite_fault_keeps_nacp",
            "satellite_fault_keeps_nacv",
        )
    ),
    ("airborne_position.clear", FAULT_ALOFT, {"faults": ("satellite_fault_clears_position",)}),
    ("identification.registration", REGISTERED, {"faults": ("registration_returns",)}),
    ("unit.settings", REGISTERED, {"faults": ("no_uat_in",)}),
    ("advisory.content", ADVISED, {"faults": ("advisory_drops_rat",)}),
    ("status.advisory", ADVISED, {"faults": ("no_advisory_bit",)}),
    ("status.tcas", ADVISED, {"faults": ("no_tcas_in_status",)}),
    ("status.tcas", ADVISED, {"faults": ("no_tcas_in_target_state",)}),
    ("status.tcas", NO_TCAS, {"tcas_clear": 1}),
    ("status.tcas", NO_TCAS, {"tcas_clear": 7}),
    ("target_state.autopilot", ADVISED, {"faults": ("swaps_vnav_and_lnav",)}),
    ("target_state.autopilot", NO_AUTOPILOT, {"autopilot_clear": 1}),
    ("target_state.autopilot", NO_AUTOPILOT, {"autopilot_clear": 3.6}),
    ("operational_status.rate", TCAS_OFF, {"faults": ("no_hurry_for_tcas",)}),
    ("operational_status.rate", ADVISED_ALONE, {"faults": ("no_hurry_for_tcas",)}),
    ("operational_status.rate", NO_INTEGRITY, {"faults": ("no_hurry_for_sil",)}),
    ("unit.sil", NO_POSITION, {"faults": ("sil_follows_position",)}),
    ("unit.sil", OUTAGES["integrity"], {"sil_clear": 1}),
    ("target_state.field_clear", OUTAGES["accuracy"], {"faults": ("target_state_holds_nacp",)}),
    *(
        ("operational_status.field_clear", text, {f"{field}_clear": age_s})
        for field, text in (
            ("gva", LOST_ALOFT),
            ("supplement", LOST_ALOFT),
            ("nacv", LOST_ON_GROUND),
            ("supplement", LOST_ON_GROUND),
        )
        for age_s in (0.5, 8)
    ),
    ("operational_status.field_clear", LOST_ALOFT, {"shift": {"nacp_clear": 1}}),
    ("airborne_position.content", FAST, {"position_lag": 0.15}),
]
TEXTS = [*dict.fromkeys(text for _, text, _ in BREACHES), NO_TARGET, NO_ACCURACY]


@pytest.mark.parametrize("text", TEXTS, ids=lambda _: "")
def test_healthy_units_pass(text):
    for capture in (run(text, RULES), unit(text, **EARLIEST), unit(text, **LATEST)):
        assert failed(capture.check(RULES)) == set()


@pytest.mark.parametrize(("requirement", "text", "switches"), BREACHES, ids=lambda _: "")
def test_a_breach_fails(requirement, text, switches):
    assert requirement in failed(unit(text, rules=RULES, **switches).check(RULES))


def test_the_papers_rules_know_no_satellite_fault():
    assert failed(run(FAULT_ALOFT).check()) == set()
    assert "airborne_position.integrity" in failed(run(FAULT_ALOFT, RULES).check())


@pytest.mark.parametrize(
    ("text", "requirement"), [(NO_POSITION, "unit.nic_baro"), (OUTAGES["altitude"], None)]
)
def test_nic_baro_may_lapse_with_the_altitude_alone(text, requirement):
    text = text.replace("unit={", "unit={nic_baro=true")
    faults = ("nic_baro_follows_position",) if requirement else ()
    found = failed(unit(text, rules=RULES, faults=faults).check(RULES))
    assert found == ({requirement, "unit.settings"} if requirement else set())


def test_a_unit_may_have_a_tcas_and_an_autopilot_that_we_do_not_feed():
    result = run(ADVISED, RULES).against(scenario(45, flight=SELECTED)).check(RULES)
    assert failed(result) == set()
    own = ("status.tcas", "status.advisory", "target_state.autopilot", "advisory.content")
    assert {result[name].status for name in own} == {"not exercised"}


@pytest.mark.parametrize(
    ("message", "bit"),
    [
        ("operational_status", 27),
        ("operational_status", 11),
        ("target_state", 53),
        ("target_state", 48),
    ],
)
def test_but_its_frames_must_agree_with_each_other(message, bit):
    wrong = run(scenario(12, flight=SELECTED)).setting(message, bit, 1, 1)
    assert failed(wrong.check()) & {"operational_status.content", "target_state.content"}


def with_sil_3(frames, address):
    profile = Profile("", replace(Settings(), address=address, written=frozenset(["sil"])))
    return check(Recording(frames), None, RULES, profile=profile)


@pytest.mark.parametrize("address", [0x4070E5, 0x4070E2])
def test_airliners_with_no_position_may_send_sil_0(shared_data, address):
    frames = list(read_capture(shared_data / "frames/modes_lost_position.csv"))
    assert failed(with_sil_3(frames, address)) == set()


def test_a_recording_with_good_positions_may_not():
    frames = run(scenario(20, unit="sil=0")).frames
    assert failed(with_sil_3(frames, Settings.address)) == {"unit.settings"}
