"""The pages in Chromium, used as a reader would use them."""

import base64
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.support.select import Select

from tests.views.report.pages import captured, make_report, squitter

MARKUP = '</script><img src=x onerror=alert(1)> "it\'s" & {{ 7*7 }} <!--'
DOCS_PICTURE = Path(__file__).parents[3] / "docs" / "img" / "timeline.svg"
# From "The 1090 MHz Riddle".
IDENTIFICATION, VELOCITY = "8D4840D6202CC371C32CE0576098", "8D485020994409940838175B284F"


def label(page, text):
    (found,) = (
        node
        for node, its in zip(page.all("#timeline text"), page.texts("#timeline text"), strict=True)
        if its == text
    )
    return found


def x_of(page, time_s):
    """By the ruler's labels, as a reader would find it."""
    script = """return [...document.querySelectorAll("#timeline text.middle")]
        .map((node) => [parseFloat(node.textContent), node.getBoundingClientRect()])
        .filter(([time]) => !isNaN(time)).map(([time, box]) => [time, box.x + box.width / 2])"""
    (first_s, first_x), *_, (last_s, last_x) = page.driver.execute_script(script)
    return first_x + (time_s - first_s) / (last_s - first_s) * (last_x - first_x)


def middle_x(node):
    return node.rect["x"] + node.rect["width"] / 2


def point_at(page, lane, time_s):
    title = label(page, lane)
    across = round(x_of(page, time_s) - middle_x(title))
    return ActionChains(page.driver, duration=0).move_to_element_with_offset(title, across, 12)


def wait_for_frame(page, hex_digits):
    page.wait_for(lambda: page.text("#frame-hex") == hex_digits)


def fields(page):
    cells = page.texts("#fields td")
    return dict(zip(cells[1::4], cells[3::4], strict=True))


def bits_in_pulses(page):
    """Reads the drawing back: the preamble, then whether each first half-bit is high."""
    boxes = re.findall(r"M([\d.]+),[\d.]+H([\d.]+)", page.one("#pulses .signal").get_attribute("d"))
    zero, eight = (float(each.get_attribute("x")) for each in page.all("#pulses text[y='10']")[:2])
    pulses = [[8 * (float(x) - zero) / (eight - zero) for x in box] for box in boxes]
    assert [rise for rise, _ in pulses[:4]] == pytest.approx([0, 1, 3.5, 4.5], abs=0.05)
    highs = (
        any(a < 8.25 + n < b for a, b in pulses) for n in range(round(pulses[-1][1] + 0.2) - 8)
    )
    return "".join("01"[high] for high in highs)


def report_on(tmp_path, lines, *flags):
    capture, page = tmp_path / "frames.txt", tmp_path / "page.html"
    capture.write_text("\n".join(lines) + "\n")
    squitter("report", capture, "--out", page, *flags)
    return page


def test_demo_says_why_the_message_outlived_its_position_and_why_it_stopped(visit, demo_page):
    page = visit(demo_page)
    assert page.texts("#findings h2") == [
        "Why the airborne position message outlived its position",
        "Why it then stopped",
    ]
    outlived, stopped = page.texts("#findings p")
    assert "At 75 s position is 60 s old, but altitude is still fresh" in outlived
    assert "Altitude is lost at 90 s, so the message stops at 90.4 s" in stopped
    assert {"2 s old: clear", "60 s old: go on", "0.4 s old: stop", "stopped"} <= set(
        page.texts("#timeline text")
    )
    for kind, time_s in (("clear", 17), ("outlive", 75), ("stop", 90.4)):
        mark = page.one(f"#timeline > .mark.{kind}")
        assert middle_x(mark) == pytest.approx(x_of(page, time_s), abs=1.5)
    assert page.text(".badge") == "✓ PASS under proposed"
    assert len(page.all(".histograms figure")) == 7


def test_zooming_and_panning(visit, demo_page):
    page = visit(demo_page)
    assert page.view() == [0, 100]
    point_at(page, "Velocity", 50).double_click().perform()
    assert page.view() == pytest.approx([37.5, 62.5], abs=0.2)
    pixels = round(x_of(page, 50) - x_of(page, 45))
    point_at(page, "Velocity", 50).click_and_hold().move_by_offset(-pixels, 0).release().perform()
    page.wait_for(lambda: page.view() == pytest.approx([42.5, 67.5], abs=0.3))
    over = ScrollOrigin.from_element(page.one("#timeline"))
    wheel = ActionChains(page.driver).key_down(Keys.CONTROL).scroll_from_origin(over, 0, -100)
    wheel.key_up(Keys.CONTROL).perform()
    page.wait_for(lambda: page.view()[1] - page.view()[0] < 20)
    page.one("#zoom-all").click()
    assert page.view() == [0, 100]
    page.one("#zoom-in").click()
    assert page.view()[1] - page.view()[0] == pytest.approx(50, abs=0.01)
    page.one("#timeline").send_keys("---")
    assert page.view() == [0, 100]


def test_choosing_a_frame_shows_its_fields_and_pulses(visit, demo_page):
    page = visit(demo_page)
    names = [(time_s, text) for time_s, text in captured(demo_page) if text[8:10] == "23"]
    point_at(page, "Identification", names[5][0]).click().perform()
    wait_for_frame(page, names[5][1])
    assert f"At {names[5][0]:.6f} s" in page.text("#frame-facts")
    assert fields(page)["callsign"] == "DEMO01"
    assert bits_in_pulses(page) == f"{int(names[5][1], 16):0112b}"
    page.one("#timeline").send_keys(Keys.ARROW_RIGHT)
    page.wait_for(lambda: f"At {names[6][0]:.6f} s" in page.text("#frame-facts"))
    page.one("#timeline").send_keys(*[Keys.ARROW_DOWN] * 4)
    page.wait_for(lambda: "Acquisition" in page.text("#frame-title"))
    assert bits_in_pulses(page) == f"{int(page.text('#frame-hex'), 16):056b}"


def test_a_step_leads_to_its_moment_and_its_frame(visit, demo_page):
    page, cleared = (
        visit(demo_page),
        [each for each in captured(demo_page) if each[1][8:10] == "00"],
    )
    with page.sized(1366, 660):
        page.all(".step")[-1].click()
        assert page.view() == [86.4, 94.4]
        page.wait_for(lambda: page.is_in_view("#pulses"))
        assert page.is_in_view("#frame-title")
        for key, (time_s, _) in ((Keys.ARROW_LEFT, cleared[-2]), (Keys.ARROW_RIGHT, cleared[-1])):
            ActionChains(page.driver).send_keys(key).perform()
            page.wait_for(lambda at=f"At {time_s:.6f} s": at in page.text("#frame-facts"))
    wait_for_frame(page, cleared[-1][1])
    assert fields(page)["TYPE"].startswith("0")
    assert fields(page)["pressure altitude"].startswith("8,700 ft")  # 6,000 + 90 s at 1,800 ft/min


def test_captured_edges_are_drawn_as_they_were(visit, tmp_path):
    flags = ("--duration", 3)
    page = visit(make_report(tmp_path, "demo", *flags, run_flags=(*flags, "--pulses")))
    assert "captured edges, in steps of 8 ns" in page.text("#frame-facts")
    assert bits_in_pulses(page) == f"{int(page.text('#frame-hex'), 16):0112b}"


def test_a_failure_comes_first_and_leads_to_the_frame(visit, tmp_path):
    path = make_report(tmp_path, "demo", "--rules", "option1")
    page = visit(path)
    assert page.text(".badge") == "✗ FAIL under option1"
    assert page.one(".verdicts tbody tr").get_attribute("id") == "airborne_position.stop"
    page.one("#next").click()
    page.one(".offence button").click()
    late_s = next(t for t, text in captured(path) if t > 75.005 and text[8:10] == "00")
    page.wait_for(lambda: f"At {late_s:.6f} s" in page.text("#frame-facts"))
    assert page.view()[0] < late_s < page.view()[1] < 100


def test_the_area_is_drawn_and_the_chosen_frame_lies_in_it(visit, tmp_path):
    page = visit(make_report(tmp_path, "airfield"))
    point_at(page, "Surface position", 10).click().perform()
    page.wait_for(page.one("#place").is_displayed)
    script = """const {cx, cy} = document.getElementById("place");
        const point = new DOMPoint(cx.baseVal.value, cy.baseVal.value);
        const part = (name) => document.querySelector(`#track figure > svg .${name}`);
        return [part("area").isPointInFill(point), part("sent").isPointInStroke(point)]"""
    assert page.driver.execute_script(script) == [True, True]
    assert "outside the area" in page.texts("#timeline text")


def test_users_text_stays_text(visit, tmp_path):
    scenario, rules = tmp_path / "<b>in.toml", tmp_path / "rules.toml"
    scenario.write_text(
        f"title = '''{MARKUP}'''\nduration = 9\nevent = [{{at=1, fail='position'}}]"
    )
    rules.write_text(f"name = '''{MARKUP}'''\n[stop.airborne_position]\nwhen = 'any'\nposition = 4")
    flags, name = ("--rules", rules), "<i>&amp;.csv"
    page = visit(make_report(tmp_path, scenario, *flags, run_flags=flags, capture_name=name))
    assert page.text("h1") == MARKUP
    assert page.driver.title == f"{name}: squitter report"
    assert "input <b>in" in page.text("header .quiet")
    assert f"Under the {MARKUP} rules" in page.text("#findings")
    assert page.all("img, b, i") == []

    squitter("compare", scenario, *flags, "--out", tmp_path / "compared.html")
    assert page.complaints() == []
    page = visit(tmp_path / "compared.html")
    assert MARKUP in page.texts(".parting thead th")
    assert page.all("img, b, i") == []
    assert ElementTree.parse(page.save_timeline(tmp_path)).find(".//{*}img") is None


def test_a_comparison_shades_where_the_rule_sets_part(visit, tmp_path):
    squitter("compare", "case2", "--out", tmp_path / "page.html")
    page = visit(tmp_path / "page.html")
    shade = page.one("#timeline > .parted").rect
    edges = [shade["x"], shade["x"] + shade["width"]]
    assert edges == pytest.approx([x_of(page, 70), x_of(page, 160)], abs=1.5)
    assert page.texts(".differs button") == ["70 s", "100.4 s", "102 s"]
    point_at(page, "baseline", 130).click().perform()
    page.wait_for(lambda: "under baseline, cleared" in page.text("#frame-title"))
    assert fields(page)["pressure altitude"] == "no data"


def test_without_the_input_only_what_the_frames_show_is_told(visit, demo_page, tmp_path):
    squitter("report", demo_page.with_name("capture.csv"), "--out", tmp_path / "page.html")
    page = visit(tmp_path / "page.html")
    assert page.texts(".step strong") == [
        "Airborne position is cleared",
        "Airborne position falls silent",
    ]
    assert page.all("#timeline .mark, #timeline .valid") == []


def test_a_recording_shows_one_sender_at_a_time(visit, shared_data, tmp_path):
    log = shared_data / "frames/rs1090_short_flights.csv"
    squitter("report", log, "--recording", "--out", tmp_path / "page.html")
    page = visit(tmp_path / "page.html")
    senders = page.texts("#sender option")
    heard = [line.split(",")[1][2:8].upper() for line in log.read_text().split()]
    assert set(senders) == {address for address in heard if heard.count(address) > 2}
    Select(page.one("#sender")).select_by_index(3)
    page.wait_for(lambda: fields(page)["address"] == senders[3])


def test_a_frame_far_into_a_long_capture(visit, tmp_path):
    lines = [f"{1_700_000_000 + n / 2},{VELOCITY}" for n in range(2500)]
    lines.append(f"1700001250,{IDENTIFICATION[:-1]}9")
    page = visit(report_on(tmp_path, ["timestamp,frame", *lines], "--recording"))
    assert "0 s is 2023-11-14 22:13:20 UTC" in page.text("header .quiet")
    point_at(page, "Damaged frames", 1200).click().perform()
    page.wait_for(lambda: page.text("#frame-title") == "Frame 2501: Damaged frames")
    assert "no field can be trusted" in page.text("#frame-facts")


def test_frames_without_times_are_shown_in_order(visit, tmp_path):
    page = visit(report_on(tmp_path, [f"*{VELOCITY};", f"*{VELOCITY};"]))
    assert "No timestamps" in page.texts("#findings h2")
    page.one("#next").click()
    page.wait_for(lambda: page.text("#frame-title") == "Frame 2: Velocity")
    assert fields(page)["vertical rate"].startswith("-832 ft/min")


@pytest.mark.parametrize("flags", [(), ("--input", "demo")])
def test_an_empty_capture_still_makes_a_page(visit, tmp_path, flags):
    page = visit(report_on(tmp_path, ["timestamp,frame"], *flags), has_frames=False)
    assert "FAIL" in page.text(".badge")
    page.one("#timeline").send_keys(Keys.ARROW_RIGHT, Keys.ARROW_DOWN, "+")
    assert not page.one("#frame").is_displayed()
    if flags:
        assert page.texts("#findings h2")[1:] == [
            "Why the airborne position message should outlive its position",
            "Why it should then stop",
        ]
        assert "Airborne position should be cleared" in page.texts(".step strong")
        assert "live" not in page.texts("#timeline text")
        told = " ".join(page.texts("#findings p, .step"))
        assert not re.search(r"is cleared|is still sent|goes on|stops", told)


def test_the_saved_picture_stands_alone_and_matches_the_one_in_docs(visit, demo_page, tmp_path):
    def words(path):
        return [text.text for text in ElementTree.parse(path).iterfind(".//{*}text")]

    saved = visit(demo_page).save_timeline(tmp_path)
    assert ".drawing .cleared" in ElementTree.parse(saved).find(".//{*}style").text
    assert any(text.startswith("Airborne position stops.") for text in words(saved))
    assert words(saved) == words(DOCS_PICTURE), (
        "python -m tests.views.report.picture docs/img/timeline.svg"
    )


@pytest.mark.parametrize(("media", "width"), [("print", 688), ("screen", 390)])
def test_nothing_is_cut_off_on_a4_or_on_a_phone(visit, demo_page, media, width):
    page = visit(demo_page)
    command = page.driver.execute_cdp_cmd
    metrics = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    command("Emulation.setDeviceMetricsOverride", metrics)
    command("Emulation.setEmulatedMedia", {"media": media})
    try:
        boxes = "html, .scrolls" if media == "print" else "html"
        for box in page.all(boxes):
            assert box.get_property("scrollWidth") == box.get_property("clientWidth")
        assert page.one("#save").is_displayed() == (media == "screen")
        assert all(page.one(part).is_displayed() for part in ("#timeline", "#pulses", "#track"))
    finally:
        command("Emulation.setEmulatedMedia", {"media": ""})
        command("Emulation.clearDeviceMetricsOverride", {})


def test_a_saved_picture_names_its_unit_and_rules_and_has_every_caption(visit, tmp_path):
    outages = (
        f"{{at={at}, fail='position'}}, {{at={at + 3}, restore='position'}}"
        for at in range(2, 32, 6)
    )
    scenario = tmp_path / "outages.toml"
    scenario.write_text(f"duration = 32\nevent = [{', '.join(outages)}]")
    page = visit(make_report(tmp_path, scenario))
    titles = page.texts(".step strong")
    words = " ".join(ElementTree.parse(page.save_timeline(tmp_path)).getroot().itertext())
    printed = page.printed_text()
    assert len(titles) > 12
    for output in (words, printed):
        assert "transponder DB1090" in output
        assert "rule set proposed" in output
        assert all(output.count(title) >= titles.count(title) for title in titles)


def test_demo_prints_on_a_few_pages(visit, demo_page):
    pdf = base64.b64decode(visit(demo_page).driver.print_page())
    assert 2 <= len(re.findall(rb"/Type /Page\b", pdf)) <= 6
