"""Watching a flight, and breaking it."""

import json
import time
from urllib.parse import parse_qs

import pyModeS
import pytest
from selenium.webdriver import ActionChains, Keys

from squitterbench.files import bundled
from tests.site.visitor import link


def saved_rows(page):
    return page.download("#save-frames", "frames.csv").read_text().splitlines()


def test_the_demos_frames_are_the_command_lines(page, squitter, tmp_path):
    page.fly("demo")
    page.fly_until(lambda: page.text("#play") == "Fly again")
    squitter("run", "demo", "--out", tmp_path / "demo.csv")
    saved = page.download("#save-frames", "frames.csv")
    assert saved.read_bytes() == (tmp_path / "demo.csv").read_bytes()

    assert page.text("#aircraft") == "DEMO01"
    assert page.state("airborne_position") == "stopped"
    assert page.state("velocity") == "live"
    heard, flown = (page.one(f"#map .{style}").rect["width"] for style in ("sent", "fed"))
    assert 0.1 < heard / flown < 0.3  # position was heard for 17 s of the 100


def test_a_pause_holds_time_and_a_frame_opens_by_keyboard(page):
    page.fly("cruise")
    page.fly_until(lambda: page.time_s() > 3)
    page.one("#play").send_keys(Keys.SPACE)
    paused_s = page.resting_time_s()
    time.sleep(0.3)  # for the list's last redraw
    page.one("#save-frames").send_keys(Keys.TAB)
    ActionChains(page.driver).send_keys(Keys.TAB, Keys.ENTER).perform()
    digits = page.text("#frame-list :focus code")
    page.wait_for(lambda: page.text("#frame-hex") == digits)
    bits = f"{int(digits, 16):0{4 * len(digits)}b}"
    assert "".join(page.texts("#pulses .bit")) == "".join(page.texts("#fields code")) == bits
    assert page.one("#pulses .signal").get_attribute("d").count("M") == 4 + len(bits)
    assert pyModeS.decode(digits)["icao"] in page.texts("#fields td")
    time.sleep(0.5)
    assert page.time_s() == paused_s


def test_switches_give_a_link_whose_scenario_sends_the_same_frames(page, squitter, tmp_path):
    page.fly("cruise", speed=3)
    page.fly_until(lambda: page.state("airborne_position") == "live")
    page.click("[data-input=position]")
    page.fly_until(lambda: page.state("airborne_position") == "cleared")
    assert page.one("[data-input=position]").get_attribute("aria-pressed") == "true"
    assert 0 < float(page.text("[data-message=airborne_position] .stops").split()[0]) <= 58
    page.click("[data-input=position]")
    page.choose("#advisory", "climb")
    page.one("#squawk").send_keys(Keys.CONTROL + "a" + Keys.NULL, "7700", Keys.ENTER)
    page.fly_until(lambda: page.state("advisory") == "live" and "7700" in page.text("#readings"))
    page.click("#ground")
    page.fly_until(lambda: page.state("surface_position") == "live")
    page.click("#standby")
    page.fly_until(lambda: page.text("#lost") == "Standby")
    page.pause()

    events = json.loads(parse_qs(page.driver.current_url.partition("?")[2])["events"][0])
    actions = ["fail", "restore", "advisory", "squawk", "set", "standby"]
    assert [list(event)[1] for event in events] == actions
    scenario, cruise = tmp_path / "shared.toml", bundled.SCENARIOS / "cruise.toml"
    scenario.write_text(cruise.read_text() + "".join(map(_as_toml, events)))
    squitter("run", scenario, "--duration", page.time_s(), "--out", tmp_path / "shared.csv")
    assert saved_rows(page) == (tmp_path / "shared.csv").read_text().splitlines()


def _as_toml(event):
    pairs = (f"{key} = {json.dumps(value).replace(':', ' =')}" for key, value in event.items())
    return "\n[[event]]\n" + "\n".join(pairs)


def test_another_rule_set_shows_the_same_outage(page):
    """The paper's proposal stops aircraft status at 60 s, and Doc 9871 lets it stop at 2 s."""
    page.fly("cruise", events=[{"at": 1, "fail": "mode_a"}], speed=3)
    page.fly_until(lambda: page.time_s() > 5)
    page.pause()
    paused_s = page.resting_time_s()
    assert page.state("aircraft_status") == "live"
    page.choose("#rules", "doc9871")
    page.fly_until(lambda: page.state("aircraft_status") == "stopped")
    assert page.resting_time_s() == paused_s
    assert "rules=doc9871" in page.driver.current_url


@pytest.mark.parametrize(
    ("address", "message"),
    [
        (link("demo", events=[{"at": 1, "fail": "<img src=x>"}]), "unknown input '<img_src=x>'"),
        (link("demo", events=[{"at": 1, "code": "import os"}]), "event[1].code"),
        (link("demo", events=[{"at": 1e9, "fail": "position"}]), "event[1].at"),
        (link("demo", rules="../scenarios/demo.toml"), "proposed"),
        (link("demo") + "&events=%5B%7B", "cut short"),
    ],
)
def test_a_link_is_only_data(page, address, message):
    page.go(address)
    assert message in page.said("#watch-error")
    assert page.all("#watch-error *") == []


@pytest.mark.parametrize("size", [(1366, 768), (390, 844)])
def test_every_screen_fits_the_width(page, size):
    page.fly("demo", speed=1)
    page.fly_until(lambda: page.is_shown("#frame"))
    with page.sized(*size, mobile=size[0] < 500):
        assert all(map(page.is_in_view, ["#play", "#map", "[data-message=velocity]"]))
        assert "Nothing here radiates. Boards need the command line." in page.one("header").text
        for screen in ("watch", "check", "read"):
            page.go(f"#{screen}")
            assert page.is_shown(f"#{screen}-screen")
            assert page.driver.execute_script("return document.body.scrollWidth") <= size[0]
