import pytest

from bench._chromium import chromium
from tests.tools import require
from tests.views.report.browser import Browser
from tests.views.report.pages import make_report


@pytest.fixture(scope="session")
def browser():
    require("chromium", "chromium")
    require("chromedriver", "chromium-driver")
    with chromium() as driver:
        yield Browser(driver)


@pytest.fixture
def visit(browser):
    """Opens a page. The test must leave the console empty, and nothing else asked for."""
    yield browser.open
    assert browser.complaints() == []
    asked = [url for url in browser.requests() if not url.startswith(("data:", "blob:"))]
    assert asked == [browser.driver.current_url]


@pytest.fixture(scope="session")
def demo_page(tmp_path_factory):
    return make_report(tmp_path_factory.mktemp("demo"), "demo")
