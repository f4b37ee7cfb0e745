"""The site in Chromium, from a server on this machine: its size, its start, a grade, its motion."""

import gzip
import shutil
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from statistics import quantiles
from typing import Any

from selenium.webdriver.chrome.webdriver import WebDriver

from bench._chromium import chromium
from bench._figure import Figure, Unavailable
from bench._served import built_site, serving
from web.site import ROOT

_RIGHT_CRC = ROOT / "tests/stored/format2/exercises/solved/crc.py"
_UNTIL = """
const done = arguments[arguments.length - 1];
const byId = (id) => document.getElementById(id);
const until = async (isSo) => {
  while (!isSo()) await new Promise((later) => setTimeout(later, 50));
};
"""
# From the start of navigation. Then the flight is paused.
_FIRST_FRAME_MS = """
const marks = () => performance.getEntriesByName("first frame");
until(() => marks().length).then(() => (byId("play").click(), done(marks()[0].startTime)));
"""
_KEPT = 'until(() => !byId("offline").hidden).then(done);'
# From opening the exercise, and so with the grader still to load.
_GRADE = """
localStorage.setItem("squitterbench.1.crc.py", arguments[0]);
const started = performance.now();
location.hash = "#write?exercise=crc";
until(() => byId("file-name").textContent)
  .then(() => (byId("grade").click(), until(() => !byId("verdict").hidden)))
  .then(() => done([performance.now() - started, byId("verdict").textContent]));
"""
# When the clock was redrawn, and what it read, through the demo at ten times real time.
_REDRAWS = """
const redraws = [];
document.querySelector("[name=speed][value='10']").click();
byId("play").click();
(function look() {
  const time_s = parseFloat(byId("clock").textContent);
  if (time_s !== redraws.at(-1)?.[1]) redraws.push([performance.now(), time_s]);
  if (byId("play").textContent === "Pause") requestAnimationFrame(look);
  else done(redraws);
})();
"""


def measure() -> Iterator[Figure]:
    if not shutil.which("npm"):
        raise Unavailable("npm is not installed")
    site = built_site()
    with serving(site) as server, chromium() as browser:
        browser.set_window_size(1366, 768)
        browser.set_script_timeout(300)
        first_ms = _visit(browser, server.address)
        _run(browser, _KEPT)
        # The copy for offline use is begun once the flight has powered up.
        fetched = {
            path or "index.html" for path in server.asked[: server.asked.index("offline.js")]
        }
        yield Figure(
            "to the first frame, gzipped", _mb(site / n for n in fetched), "MB", at_most=15
        )
        yield Figure("the whole site, gzipped", _mb(site.rglob("*.*")), "MB")
        yield Figure("first frame, first visit", first_ms / 1000, "s", at_most=10)
        second_ms = _visit(browser, server.address)
        yield Figure("first frame, second visit", second_ms / 1000, "s", at_most=5)

        redraws = _run(browser, _REDRAWS)
        wall_s = (redraws[-1][0] - redraws[0][0]) / 1000
        gaps_ms = [later[0] - earlier[0] for earlier, later in pairwise(redraws)]
        speed = (redraws[-1][1] - redraws[0][1]) / wall_s
        yield Figure("speed reached at 10x", speed, "x", at_least=9.5)
        yield Figure("redraws at 10x", len(gaps_ms) / wall_s, "a second", at_least=24)
        yield Figure(
            "gap between them, 95th percentile", quantiles(gaps_ms, n=20)[-1], "ms", at_most=100
        )

        graded_ms, verdict = _run(browser, _GRADE, _RIGHT_CRC.read_text("utf-8"))
        assert verdict.startswith("PASS"), verdict
        yield Figure("grading crc, with loading the grader", graded_ms / 1000, "s", at_most=15)


def _visit(browser: WebDriver, address: str) -> float:
    browser.get("about:blank")
    browser.get(address)
    return float(_run(browser, _FIRST_FRAME_MS))


def _run(browser: WebDriver, script: str, *arguments: str) -> Any:
    return browser.execute_async_script(_UNTIL + script, *arguments)


def _mb(paths: Iterable[Path]) -> float:
    return sum(len(gzip.compress(path.read_bytes(), 6)) for path in paths) / 1e6
