"""The page for the real two-hour flight: how long it takes to make, to load and to redraw."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from bench._chromium import chromium
from bench._figure import Figure, shared_data, time_squitter

_LOADS = 3
# From the start of navigation until the timeline and the first chosen frame have been painted.
_LOAD_MS = """
const done = arguments[0];
const poll = () => document.getElementById("frame").hidden
  ? setTimeout(poll)
  : requestAnimationFrame(() => setTimeout(() => done(performance.now())));
poll();
"""
# From each key to the end of its painting, zooming from the whole flight to a few seconds and back.
_ZOOMS_MS = """
const done = arguments[0];
(async () => {
  const times = [];
  for (const key of "++++++++++----------") {
    const started = performance.now();
    document.getElementById("timeline").dispatchEvent(new KeyboardEvent("keydown", { key }));
    await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
    times.push(performance.now() - started);
  }
  done(times);
})();
"""


def measure() -> Iterator[Figure]:
    track = shared_data("tracks/baw3ak_track.csv")
    with tempfile.TemporaryDirectory() as folder:
        capture, page = Path(folder) / "flight.csv", Path(folder) / "flight.html"
        time_squitter("run", track, "--out", capture)
        wall_s, peak_mb = time_squitter("report", capture, "--input", track, "--out", page)
        yield Figure("checking the real flight and writing its page", wall_s, "s", at_most=30)
        yield Figure("memory for that", peak_mb, "MB")
        yield Figure("size of the page", page.stat().st_size / 1e6, "MB", at_most=3)
        with chromium() as browser:
            loads_ms = []
            for _ in range(_LOADS):
                browser.get(page.as_uri())
                loads_ms.append(browser.execute_async_script(_LOAD_MS))
            zooms_ms = browser.execute_async_script(_ZOOMS_MS)
    yield Figure(f"loading it, slowest of {_LOADS}", max(loads_ms) / 1000, "s", at_most=2)
    yield Figure("one step of zoom, median", median(zooms_ms), "ms", at_most=100)
    yield Figure("one step of zoom, slowest", max(zooms_ms), "ms")
