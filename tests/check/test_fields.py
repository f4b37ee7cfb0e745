"""Every field has a judge, but for a few that are a unit's own affair."""

from dataclasses import replace

import pytest

from squitterbench.decode import Decoded
from squitterbench.decode.layouts import LAYOUTS
from squitterbench.model.inputs import INPUTS, PARTS, group_of
from squitterbench.model.messages import CATALOGUE, HELD_FIELDS, Fed
from squitterbench.model.rules import load_rules
from tests.check.captures import failed, run, scenario, sealed

FED = [(row.name, fed) for row in CATALOGUE.values() for fed in row.fields]
# These decide what is sent, and fill no field.
STATES = {"on_ground", "standby", "altitude_off", "satellite_fault"}
FINEST = {
    (message, part.name)
    for message, layout in LAYOUTS.values()
    for field in layout
    for part in field.parts or (field,)
    if message in CATALOGUE
}
UNFED = sorted(FINEST - {(message, fed.field) for message, fed in FED})
# No input and no setting says what these should be.
ITS_OWN_AFFAIR = {"intent_change", "trajectory_reports", "offset_applied"}
UNIT = (
    "category='A3', sil=3, sil_per_sample=false, sda=2, nic_baro=true, single_antenna=true, "
    "length_m=38, width_m=36, antenna_right_m=2, antenna_aft_m=12, es_in=true, uat_in=false, "
    "air_referenced_velocity=true, target_state_reports=false, low_power=true"
)

# Every input has a value, so that a new row of the catalogue is fed with no change here.
FLIGHT = {
    **{row.key: row.range / 16 * row.key_units for row in INPUTS.values() if row.coding == "bnr"},
    **{row.key: 1000 * row.range for row in INPUTS.values() if row.coding == "bcd"},
    **{part.key: "true" if part.width == 1 else 1 for part in PARTS.values()},
    **{"autopilot": "['engaged', 'lnav']", "advisory": "'climb'", "satellite_fault": "false"},
    **{"latitude": 50.9, "longitude": 4.48, "groundspeed_kt": 20, "gnss_height_ft": 8500},
    **{"integrity_m": 50, "accuracy_m": 20, "vertical_accuracy_m": 30, "velocity_accuracy_m_s": 2},
    **{"baro_setting_hpa": 1013.2, "baro_setting_inhg": 29.92, "squawk": "'4521'"},
    **{"on_ground": "false", "standby_discrete": "false", "ident": "false"},
}
FALLING_BACK = {"groundspeed_kt": "'absent'", "altitude_ft": "'absent'"}  # on airspeed and height
SITUATIONS = ({}, {"on_ground": "true"}, FALLING_BACK)
# Fast enough to show a position's epoch, and with sources that can be told apart.
FURTHER = (
    {"groundspeed_kt": 450, "baro_rate_fpm": -900, "gnss_height_ft": 7000},
    {"groundspeed_kt": 95, "on_ground": "true", "track_deg": 70},
    FALLING_BACK | {"true_heading_deg": 200, "advisory": "'none'"},
)
# These qualify GNSS velocity and a position with pressure altitude, so they may then be 0.
MAY_BE_ZERO_WHEN_FALLING_BACK = {"nacv", "nic_a"}
# The last bits of these are finer than the judge's tolerance. Any other field is judged to within
# one step, so that only its last bit can be wrong unseen.
FINE_BITS = {"cpr_latitude": 2, "cpr_longitude": 2}


def good_capture(situation):
    flight = ", ".join(f"{key}={value}" for key, value in (FLIGHT | situation).items() if key)
    return run(scenario(7, flight=flight, unit=UNIT))


def places(capture, message, field):
    """Each frame that has the field, with where it lies."""
    return [
        (frame, found)
        for frame in capture.of(message)
        for found in Decoded(frame.data).fields
        if found.name == field
    ]


def spoiled(capture, found, change):
    """``change`` gets the field's code. The parity is mended."""
    frames = []
    for frame, field in found:
        head = int.from_bytes(frame.data[:-3])
        head ^= (field.raw ^ change(field.raw)) << (89 - field.first - field.width)
        frames.append(frame._replace(data=sealed(head.to_bytes(11))))
    return capture.swap([frame for frame, _ in found], frames)


def changes(field):
    """Inverted, zeroed, and with each single bit wrong that a judge can be held to."""
    yield "inverted", lambda code: code ^ ((1 << field.width) - 1)
    if field.raw:
        yield "zeroed", lambda _: 0
    for bit in range(FINE_BITS.get(field.name, 1 if field.unit else 0), field.width):
        if (field.name, bit) != ("squawk", 6):  # X, which is no part of the code
            yield f"bit {bit}", lambda code, bit=bit: code ^ (1 << bit)


def unnoticed(message, field):
    tried, missed = 0, []
    for situation in SITUATIONS:
        if situation is FALLING_BACK and field in MAY_BE_ZERO_WHEN_FALLING_BACK:
            continue
        capture = good_capture(situation)
        if found := places(capture, message, field):
            tried += 1
            # Single bits are tried in the first situation only, to save time.
            for name, change in list(changes(found[-1][1]))[: None if tried == 1 else 2]:
                if not failed(spoiled(capture, found, change).check()):
                    missed.append((situation, name))
    assert tried, f"no situation sends {field}"
    return missed


@pytest.mark.parametrize("situation", [*SITUATIONS, *FURTHER])
def test_the_good_captures_pass(situation):
    assert not failed(good_capture(situation).check())


@pytest.mark.parametrize(("message", "field"), [(message, fed.field) for message, fed in FED])
def test_a_spoiled_field_fails(message, field):
    assert unnoticed(message, field) == []


@pytest.mark.parametrize(("message", "field"), UNFED)
def test_a_field_that_no_input_feeds_fails_when_inverted(message, field):
    noticed = []
    for situation in (*SITUATIONS, *FURTHER):
        capture = good_capture(situation)
        if not any(noticed) and (found := places(capture, message, field)):
            _, invert = next(changes(found[-1][1]))
            noticed.append(bool(failed(spoiled(capture, found, invert).check())))
    assert noticed
    assert any(noticed) == (field not in ITS_OWN_AFFAIR)


def test_every_input_feeds_a_field_or_a_state():
    used = STATES | {name for _, fed in FED for name in (fed.input, fed.field)}
    idle = [name for name in PARTS if name not in used and group_of(name) != "advisory"]
    idle += [
        row.name for row in INPUTS.values() if not row.parts and not used & {row.name, *row.groups}
    ]
    assert idle == []


@pytest.mark.parametrize(("message", "fed"), [pair for pair in FED if pair[1].copied])
def test_a_copy_is_in_its_inputs_unit(message, fed):
    layouts = [layout for name, layout in LAYOUTS.values() if name == message]
    units = {field.unit for layout in layouts for field in layout if field.name == fed.field}
    assert units == {"" if fed.input in PARTS else INPUTS[fed.input].unit}


def copying_ident(monkeypatch, **more):
    """As if target state's bit for TCAS, which is not fed here, were to show the IDENT button."""
    row = CATALOGUE["target_state"]
    fields = (*row.fields, Fed("tcas_operational", "ident", copied=True, **more))
    monkeypatch.setitem(CATALOGUE, row.name, replace(row, fields=fields))
    pressed = "selected_altitude_ft=9000, ident=true"
    capture = run(scenario(14, "at=5, fail='mode_a'", flight=pressed))
    # Operational status must not contradict it.
    capture = capture.setting("operational_status", 11, 1, 1, 0, 4)
    return lambda end_s: capture.setting("target_state", 53, 1, 1, 0, end_s)


@pytest.mark.parametrize(("end_s", "passes"), [(4, False), (7.2, True), (10, False)])
def test_a_row_is_all_that_a_copied_flag_needs(monkeypatch, end_s, passes):
    result = copying_ident(monkeypatch)(end_s).check()
    assert failed(result) == (set() if passes else {"target_state.content"})


@pytest.mark.parametrize(("end_s", "passes"), [(7, False), (10, True), (14, False)])
def test_a_rule_set_can_time_a_copied_flag(monkeypatch, end_s, passes):
    monkeypatch.setitem(HELD_FIELDS["target_state"], "button", "mode_a")
    rules = load_rules()
    rules = replace(rules, clear_ms={**rules.clear_ms, "target_state.button": 5_100})
    result = copying_ident(monkeypatch, held_as="button")(end_s).check(rules)
    assert failed(result) == (set() if passes else {"target_state.field_clear"})


def test_a_row_is_all_that_a_copied_value_needs(monkeypatch):
    """As if the baro setting had no judge of its own: it must then be that of ``baro_hpa``."""
    row = CATALOGUE["target_state"]
    fields = (*row.fields, Fed("baro_setting_hpa", "baro_hpa", copied=True))
    by_inches = good_capture({"baro_setting_hpa": "'absent'"})
    assert not failed(by_inches.check())
    monkeypatch.setitem(CATALOGUE, row.name, replace(row, fields=fields))
    assert not failed(good_capture({}).check())
    assert failed(by_inches.check()) == {"target_state.content"}
