import pytest

from bench._chromium import chromium
from bench._served import built_site, serving
from tests.site.visitor import Visitor
from tests.tools import require


@pytest.fixture(scope="session")
def site():
    require("npm", "npm")
    return built_site()


@pytest.fixture(scope="package")
def first_visit(site, tmp_path_factory):
    require("chromium", "chromium")
    require("chromedriver", "chromium-driver")
    with serving(site) as server, chromium() as driver:
        visitor = Visitor(driver, server, tmp_path_factory.mktemp("downloads"))
        driver.set_window_size(1366, 900)
        driver.get(server.address)
        visitor.fly_until(lambda: visitor.is_shown("#frame"))  # with nothing pressed
        yield visitor


@pytest.fixture
def page(first_visit, site):
    """The one open page. A test must leave the console empty, and only the site's files fetched."""
    yield first_visit
    first_visit.pause()
    assert first_visit.complaints() == []
    asked = [url for url in first_visit.requests() if not url.startswith(("data:", "blob:"))]
    assert [url for url in asked if not url.startswith(first_visit.server.address)] == []
    assert [path for path in first_visit.server.asked if not (site / path).exists()] == []
