"""A recording's page in Chromium, as an aircraft's owner would use it."""

import re
from xml.etree import ElementTree

import pytest
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

from squitterbench import Scenario
from tests.board.link.runs import simulated
from tests.views.report.pages import squitter

GAPPY, FAILING, BRIEF = "A00001", "A00002", "A00003"
WIDTH_OF_PLOT = 206


def flight(address, duration_s, *changes, **keys):
    scenario = Scenario(duration_s, address=address, gnss_height_ft=35_400, **keys)
    for at_s, integrity_m in changes:
        scenario = scenario.set(at=at_s, integrity_m=integrity_m)
    return list(simulated(scenario.stimulus()))


def report_on(folder, frames):
    log, page = folder / "heard.csv", folder / "page.html"
    log.write_text("".join(f"{us / 1e6:.6f},{data.hex()}\n" for us, data in sorted(frames)))
    squitter("report", log, "--recording", "--faa", "--out", page)
    return page


@pytest.fixture(scope="module")
def three_aircraft(tmp_path_factory):
    """One is unheard from 20 to 280 s, one loses its integrity, and one is heard for a moment."""
    gappy = [each for each in flight(GAPPY, 300) if not 20e6 < each[0] < 280e6]
    failing = flight(FAILING, 30, (10, 2000), (20, 100))
    brief = flight(BRIEF, 10)
    statuses = [each for each in brief if len(each[1]) == 14 and each[1][4] >> 3 == 31]
    brief = [each for each in brief if each[0] < statuses[1][0] and each[1][4] >> 3 != 4]
    return report_on(tmp_path_factory.mktemp("three"), gappy + failing + brief)


def plot(address, figure):
    return f"#faa-{address} svg[aria-label='{figure} over time']"


def lines(page, address, figure):
    path = page.one(f"{plot(address, figure)} .quality").get_attribute("d")
    pieces = (re.findall(r"([\d.]+),([\d.]+)", piece) for piece in path.split("M")[1:])
    return [[(float(x), float(y)) for x, y in piece] for piece in pieces]


def shows(page, address):
    """Waits until the box and the timeline's chosen frame are both this sender's."""
    page.wait_for(lambda: page.text("#frame-hex")[2:8] == address)
    return page.one("#sender").get_property("value") == address


def test_a_moment_without_integrity_is_a_thin_dip_in_a_long_flight(visit, tmp_path):
    """Only the positions are kept, and few of the good ones, so that the hour is quick to show."""
    sent = flight(FAILING, 20, (10.2, 2000), (10.9, 100))
    positions = [each for each in sent if len(each[1]) == 14 and 9 <= each[1][4] >> 3 <= 18]
    others = [(at_s * 10**6, positions[0][1]) for at_s in range(0, 3600, 5) if at_s // 20 != 30]
    page = visit(report_on(tmp_path, [(us + 600 * 10**6, data) for us, data in sent] + others))
    (line,) = lines(page, FAILING, "NIC")
    (left, good_y), *dip, (right, last_y) = line
    assert last_y == good_y
    assert right - left == pytest.approx(WIDTH_OF_PLOT, abs=0.5)
    assert max(y for _, y in dip) > good_y + 10
    assert [(x - left) / WIDTH_OF_PLOT * 3600 for x, _ in dip] == pytest.approx(
        [610] * len(dip), abs=5
    )
    assert dip[0][1] == dip[-1][1] == good_y


def test_the_answer_heads_the_page_and_the_plots_show_only_what_was_heard(visit, three_aircraft):
    page = visit(three_aircraft)
    assert page.text(".badge") == "✗ FAIL against 14 CFR 91.227"
    assert page.texts(".aircraft .status") == ["PASS", "FAIL", "NOT KNOWN"]
    assert "not heard to send the call sign" in page.text(f"#faa-{BRIEF} > summary")
    told = page.text(f"#faa-{FAILING} .offence")
    assert re.search(rf"First at 10\.\d+ s: NIC is 4\. Frame \d+ from {FAILING}: 8D{FAILING}", told)

    before, after = lines(page, GAPPY, "NIC")
    gap_s = (after[0][0] - before[-1][0]) / WIDTH_OF_PLOT * 300
    assert gap_s == pytest.approx(260, abs=3)
    assert lines(page, BRIEF, "SDA") == []
    assert len(page.all(f"{plot(BRIEF, 'SDA')} circle")) == 1

    page.one(f"#faa-{FAILING} .offence button").click()
    page.wait_for(lambda: page.is_in_view("#pulses"))
    assert shows(page, FAILING)


def test_the_timeline_follows_the_aircraft_that_is_chosen(browser, three_aircraft, tmp_path):
    page = browser.open(three_aircraft)
    assert page.all("#timeline .pin.fault")
    page.one(f"a[href='#faa-{BRIEF}']").click()
    assert page.one(f"#faa-{BRIEF}").get_property("open")
    assert page.is_in_view(f"#faa-{BRIEF} > summary")
    assert shows(page, BRIEF)
    assert not page.all("#timeline .pin.fault")  # which is another aircraft's

    Select(page.one("#sender")).select_by_visible_text(GAPPY)
    assert shows(page, GAPPY)
    page.driver.get("about:blank")
    page.driver.back()
    assert shows(page, GAPPY)
    page.one("#timeline").send_keys(Keys.ARROW_RIGHT)
    words = " ".join(ElementTree.parse(page.save_timeline(tmp_path)).getroot().itertext())
    assert f"The timeline of {GAPPY}" in words
    assert "rule set proposed" in words
    assert page.complaints() == []


def test_on_a_phone_the_answer_is_in_view_and_two_fingers_zoom(visit, browser, three_aircraft):
    with browser.sized(390, 844, mobile=True):
        page = visit(three_aircraft)
        assert page.one("html").get_property("scrollWidth") == 390
        assert page.is_in_view(".badge")
        assert page.is_in_view(".aircraft tr.fail .status")
        whole_s = page.view()[1] - page.view()[0]
        page.pinch("#timeline", from_px=40, to_px=160)
        quarter = pytest.approx(whole_s / 4, rel=0.1)
        page.wait_for(lambda: page.view()[1] - page.view()[0] == quarter)


def test_closed_rows_are_printed_and_stay_closed(visit, three_aircraft):
    page = visit(three_aircraft)
    closed = len(page.all("details:not([open])"))
    printed = page.printed_text()
    assert printed.count("faa.latency") == 3
    assert all(words in printed for words in ("rule set proposed", "standby.", GAPPY))
    assert len(page.all("details:not([open])")) == closed > 0
