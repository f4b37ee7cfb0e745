"""Saves `demo`'s timeline with the page's own button: python -m tests.views.report.picture FILE"""

import shutil
import sys
import tempfile
from pathlib import Path

from bench._chromium import chromium
from tests.views.report.browser import Browser
from tests.views.report.pages import make_report

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, chromium() as driver:
        page = Browser(driver).open(make_report(Path(name), "demo"))
        shutil.copyfile(page.save_timeline(Path(name)), sys.argv[1])
