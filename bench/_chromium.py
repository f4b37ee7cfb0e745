"""Debian's Chromium without a window, and without a network: only 127.0.0.1 can be reached."""

import os
import shutil
from unittest import mock

from selenium.webdriver.chrome.options import Options
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.chrome.webdriver import WebDriver

from bench._figure import Unavailable

_FLAGS = (
    "--headless=new",
    "--window-size=1280,1400",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-dev-shm-usage",
    "--disable-gpu",
    "--no-sandbox",  # containers seldom allow one, and only our own pages are opened
)
# Given both programs, Selenium has nothing to look up. These keep it from trying all the same.
_ENVIRONMENT = {"SE_OFFLINE": "true", "SE_AVOID_STATS": "true", "no_proxy": "*"}


def chromium() -> WebDriver:
    """Use it in a ``with`` block, which closes it."""
    browser, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if browser is None or driver is None:
        raise Unavailable("chromium and chromium-driver are not both installed")
    options = Options()
    options.binary_location = browser
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    for flag in _FLAGS:
        options.add_argument(flag)
    with mock.patch.dict(os.environ, _ENVIRONMENT):
        return WebDriver(options, Service(driver))
