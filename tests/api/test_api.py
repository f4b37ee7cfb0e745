import tomllib

import pytest

from squitterbench import Bench, Scenario, SquitterError
from squitterfw.timing import rates
from tests.board.link.pty_board import PtyBoard

# From "The 1090 MHz Riddle".
KLM1023 = "8D4840D6202CC371C32CE0576098"
LOADS = [f"B8{number:012X}" for number in range(20)]


@pytest.fixture
def sim():
    with Bench() as bench:
        yield bench


def test_keys_reach_the_unit_and_the_flight(sim):
    run = sim.run(Scenario(6, address="4840D6", category="A0", flight_id="KLM1023"))
    frame = run.sent("identification")[0]
    assert (frame.hex, frame.fields["callsign"], frame.cleared) == (KLM1023, "KLM1023", False)


def test_frames_are_picked_by_message_time_and_state(sim):
    run = sim.run(Scenario(20).fail("velocity", at=5, by="parity").restore("velocity", at=15))
    cleared = run.sent("velocity", cleared=True)

    assert 7.6 <= cleared[0].time <= 8.2
    assert 14.4 <= cleared[-1].time < 15
    assert run.sent("velocity", after=cleared[0].time, before=cleared[-1].time) == cleared[:-1]
    assert run.sent("velocity", after=7.6, before=15, cleared=False) == []
    assert len(run.intervals("velocity")) == len(run.sent("velocity")) - 1


def test_rules_are_the_benchs_unless_a_run_names_others():
    with Bench(rules="baseline") as bench:
        assert bench.run("case11").sent("surface_position", after=12)
        assert not bench.run("case11", rules="proposed").sent("surface_position", after=12)


def test_assert_passes_says_what_failed_and_what_was_never_tried(sim, monkeypatch):
    monkeypatch.setattr(rates, "_ACQUISITION_WINDOW", (1_210, 1_300))
    with pytest.raises(AssertionError) as caught:
        sim.run(Scenario(10)).assert_passes("frame.crc", "velocity.clear")
    complaints = str(caught.value)
    assert "acquisition.interval failed" in complaints
    assert "not 0.8-1.2 s" in complaints
    assert "velocity.clear was not exercised" in complaints
    assert "frame.crc" not in complaints


def test_a_refused_load_is_told_on_the_simulator_and_on_a_board(tmp_path):
    scenario = Scenario(3, device="vehicle").load(*map(bytes.fromhex, LOADS), at=1)
    with PtyBoard(tmp_path) as board:
        for target in ("sim", board.port):
            with Bench(target) as bench, pytest.warns(UserWarning, match="refused"):
                run = bench.run(scenario)
            assert run.loads_refused == 4
            assert [frame.hex[8:22] for frame in run.sent("event")] == LOADS[:4]
            assert run.unsent_loads == LOADS[4:]


def test_a_scenario_and_its_run_are_saved_for_the_command_line(sim, squitter, tmp_path):
    scenario = Scenario(12, on_ground=True, sil_per_sample=True).ident(at=1).standby(at=9.5)
    scenario.set(at=2, squawk="0421", track_deg="no data").load(LOADS[0], at=3)
    text = scenario.to_toml()
    (tmp_path / "mine.toml").write_text(text)
    sim.run(scenario).save(tmp_path / "mine.csv")

    assert tomllib.loads(text)["unit"] == {"sil_per_sample": True}
    assert sim.run(tmp_path / "mine.toml").sent() == sim.run(scenario).sent()
    result = squitter("check", tmp_path / "mine.csv", "--input", tmp_path / "mine.toml")
    assert result.exit_code == 0


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda _: Scenario(altitud_ft=3), "did you mean 'altitude_ft'"),
        (lambda _: Scenario(-1), "duration: -1 is outside"),
        (lambda _: Scenario().fail("positon", at=1), "did you mean 'position'"),
        (lambda _: Scenario().fail(at=1), "the list is empty"),
        (lambda _: Scenario().set(at=1, squawk="8888"), "four digits from 0 to 7"),
        (lambda _: Scenario().load(b"short", at=1), "14 hex digits"),
        (lambda _: Scenario(5).ident(at=6), "comes after the end"),
        (lambda bench: bench.run("no_such_case"), "no such file or scenario"),
        (lambda bench: bench.run(Scenario(1)).sent("velocty"), "did you mean 'velocity'"),
        (lambda bench: bench.run(Scenario(1)).assert_passes("frame.crd"), "'frame.crc'"),
        (lambda bench: (bench.close(), bench.run("demo")), "closed"),
        (lambda _: Bench(rules="latest"), "no such file or rule set"),
    ],
)
def test_a_mistake_names_its_cause(sim, mistake, message):
    with pytest.raises(SquitterError, match=message):
        mistake(sim)
