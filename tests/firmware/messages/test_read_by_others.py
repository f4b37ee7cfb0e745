"""The advisory, TCAS, the autopilot and the capabilities, as pyModeS and dump1090 read them."""

import subprocess

import pytest

from tests.firmware.rig import fly, only
from tests.tools import require

MODES = {
    "engaged": "autopilot",
    "vnav": "vnav_mode",
    "altitude_hold": "altitude_hold_mode",
    "approach": "approach_mode",
    "lnav": "lnav_mode",
}
# By dump1090's names. The last is only sent on the surface, and the two before it only in the air.
CAPABILITIES = {
    "es_in": "1090IN",
    "uat_in": "UATIN",
    "air_referenced_velocity": "ARV",
    "target_state_reports": "TS",
    "low_power": "B2-LOW",
}


def last(kind, *events, **keys):
    return only(fly(6, *events, rules="doc9871", **keys), kind)[-1]


def advisory(*advisories):
    events = [{"at": 1 + 2 * n, "advisory": each} for n, each in enumerate(advisories)]
    frames = [frame.by_pymodes() for frame in fly(6, *events)]
    return [each for each in frames if (each.get("typecode"), each.get("subtype")) == (28, 2)][-1]


@pytest.mark.parametrize("mode", [*MODES, "fms"])
def test_each_autopilot_mode(mode):
    read = last("target_state", autopilot=[mode], selected_altitude_ft=9000).by_pymodes()
    assert [name for name, key in MODES.items() if read[key]] == [mode] * (mode != "fms")
    assert read["selected_altitude_source"] == ("FMS" if mode == "fms" else "MCP/FCU")


@pytest.mark.parametrize("is_on", [False, True])
def test_tcas_in_target_state(is_on):
    read = last("target_state", tcas=is_on, selected_altitude_ft=9000).by_pymodes()
    assert read["tcas_operational"] == is_on


@pytest.mark.parametrize("name", ["climb", "descend"])
def test_a_named_advisory_and_its_end(name):
    for read, has_ended in ((advisory(name), False), (advisory(name, "clear"), True)):
        assert (read["issued_ra"], read["corrective"], read["positive"]) == (True, True, True)
        assert (read["downward_sense"], read["ra_terminated"]) == (name == "descend", has_ended)


def test_an_advisory_given_field_by_field():
    read = advisory({"ara": 1 << 13, "rac": 0b0100, "mte": 1, "tti": 1, "tid": 0x4840D6 << 2})
    assert (read["no_above"], read["no_below"], read["multiple_threat"]) == (True, False, True)
    assert read["threat_icao"] == "4840D6"


def test_the_registration():
    frame = last("identification", {"at": 0, "fail": "flight_id"}, unit={"registration": "OO-ABC"})
    assert frame.by_pymodes()["callsign"] == "OOABC"


@pytest.mark.parametrize(("north", "reference"), [("true", 0), ("magnetic", 1)])
def test_a_heading_on_the_surface(north, reference):
    flight = {"on_ground": True, "track_deg": 70, f"{north}_heading_deg": 225}
    assert last("surface", **flight).by_pymodes(surface_ref=(51, 4.5))["track"] == 225
    assert last("operational_status", **flight).by_pymodes()["hrd"] == reference


def test_the_satellite_fault():
    kinds = ("position", "velocity", "operational_status")
    position, velocity, status = (last(k, satellite_fault=True).by_pymodes() for k in kinds)
    assert (position["typecode"], velocity["nac_v"], status["nac_p"]) == (18, 0, 0)


def by_dump1090(frame, squitter, folder):
    """The words in its lines on capabilities and modes."""
    dump1090 = require("dump1090-mutability", "dump1090-mutability")
    capture, signal = folder / "frame.csv", folder / "frame.cu8"
    capture.write_text(f"timestamp,frame\n0,{frame.data.hex()}\n")
    assert squitter("export", capture, "--out", signal).exit_code == 0
    command = [dump1090, "--ifile", signal]
    text = subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout
    lines = [line for line in text.splitlines() if "classes:" in line or "modes:" in line]
    assert len(lines) == 2
    return set(" ".join(lines).split())


@pytest.mark.parametrize(
    ("key", "on_ground"),
    [
        *((key, False) for key in list(CAPABILITIES)[:4]),
        *((key, True) for key in ("es_in", "uat_in", "low_power")),
    ],
)
def test_each_capability(key, on_ground, squitter, tmp_path):
    frame = last("operational_status", unit={key: True}, on_ground=on_ground)
    assert by_dump1090(frame, squitter, tmp_path) & {*CAPABILITIES.values()} == {CAPABILITIES[key]}


@pytest.mark.parametrize(
    ("tcas", "advisory", "word"), [(True, "none", "ACAS"), (False, "climb", "ACASRA")]
)
def test_tcas_in_operational_status(tcas, advisory, word, squitter, tmp_path):
    frame = last("operational_status", {"at": 1, "advisory": advisory}, tcas=tcas)
    assert by_dump1090(frame, squitter, tmp_path) & {"ACAS", "ACASRA"} == {word}
