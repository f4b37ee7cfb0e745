"""The pages of saved suites, in a browser."""

import pytest

from tests.suite.record.folders import record_in, save, squitter

NOTE = '<img src=x onerror="alert(1)"></script> & 5 s {{ 1 + 1 }}'
PLAN = ("--only", "velocity-clear", "--only", "pulses")


@pytest.fixture(scope="module")
def failing(tmp_path_factory):
    home = tmp_path_factory.mktemp("record")
    (home / "late.toml").write_text("[clear]\nvelocity = 3")
    (home / "house.toml").write_text(
        '# </pre><b>ours\nformat = 2\n[clauses]\n"velocity.clear" = "<i>4.2"'
    )
    rules = ("--rules", home / "late.toml", "--judge-by", home / "house.toml")
    return save(home / "<b>build", *PLAN, *rules, "--note", f"<u>who={NOTE}")


@pytest.fixture(scope="module")
def page(failing):
    assert squitter("report", failing, "--out", failing.with_name("page.html")).exit_code == 0
    return failing.with_name("page.html")


def test_every_requirement_has_its_clause_limit_measurement_and_runs(visit, failing, page):
    browser, record = visit(page, has_frames=False), record_in(failing)
    assert browser.text("#headline") == record["headline"]
    assert len(browser.all(".verdicts tr[id]")) == len(record["verdicts"])
    for verdict in record["verdicts"]:
        status, words, limit, measured, _, runs = browser.texts(f'[id="{verdict["id"]}"] td')
        assert status.endswith(verdict["status"])
        assert (limit, measured) == (verdict["limit"], verdict["measured"])
        assert words.endswith(verdict["clause"] or verdict["id"])
        assert all(run.rpartition("-")[0] in runs for run in verdict["runs"])
    assert len(browser.all("#runs li")) == len(record["account"])


def test_each_failure_has_a_timeline_with_its_offence_in_view(visit, failing, page):
    browser = visit(page, has_frames=False)
    failed = [each for each in record_in(failing)["verdicts"] if each["status"] == "fail"]
    assert len(failed) == len(browser.all("#failures article")) > 1
    for verdict in failed:
        article = f'[id="failure-{verdict["id"]}"]'
        assert verdict["first_offence"]["reason"] in browser.text(f"{article} .offence")
        assert len(browser.all(f"{article} svg .pin.fault")) == 1
        assert browser.all(f"{article} svg .frames-live")


def test_users_text_stays_text(visit, page):
    browser = visit(page, has_frames=False)
    assert (browser.text("#notes dt"), browser.text("#notes dd")) == ("<u>who", NOTE)
    assert browser.text("h1") == "<b>build"
    assert browser.texts("#given pre")[0].startswith("# </pre><b>ours")
    assert not browser.all("img, b, i, u")


def test_it_prints_whole_and_fits_a_phone(visit, failing, page):
    browser, record = visit(page, has_frames=False), record_in(failing)
    printed = browser.printed_text()
    assert all(verdict["id"] in printed for verdict in record["verdicts"])
    assert record["sha256"] in printed
    assert "Show the whole run" not in printed
    with browser.sized(390, 800, mobile=True):
        assert browser.driver.execute_script("return document.body.scrollWidth") <= 390


def test_one_run_opens_as_the_report_of_a_capture(visit, failing, tmp_path):
    run = next(run for each in record_in(failing)["verdicts"] for run in each["failing_runs"])
    squitter("report", failing, "--run", run, "--out", tmp_path / "run.html")
    assert "FAIL under house" in visit(tmp_path / "run.html").text(".badge")


def test_the_page_of_what_changed(visit, failing, tmp_path):
    out = tmp_path / "changes.html"
    result = squitter("compare", save(tmp_path / "good", *PLAN), failing, "--out", out)
    browser = visit(out, has_frames=False)
    assert browser.text("#headline") in " ".join(result.stdout.split())
    assert browser.texts("#changed tr.fail td")[:3] == ["velocity.clear", "pass", "fail"]
    assert browser.texts("#moved td")[3].endswith("later")
    assert NOTE in browser.texts("dd")
