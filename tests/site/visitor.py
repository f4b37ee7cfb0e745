"""What the tests do on the site, as a visitor would."""

import json
from urllib.parse import quote

from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from tests.views.report.browser import Browser

_PATIENCE_S = 120  # Python starts slowly on a busy machine
_DROP = """
const transfer = new DataTransfer();
transfer.items.add(arguments[1].files[0]);
arguments[0].dispatchEvent(new DragEvent("drop", { dataTransfer: transfer, bubbles: true }));
arguments[1].remove();
"""


class Visitor(Browser):
    def __init__(self, driver, server, downloads):
        super().__init__(driver)
        self.server, self._downloads = server, downloads
        self.allow_downloads()

    def allow_downloads(self):
        behaviour = {"behavior": "allow", "downloadPath": str(self._downloads)}
        self.driver.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)

    def wait_for(self, condition):
        return WebDriverWait(self.driver, _PATIENCE_S, 0.1).until(lambda _: condition())

    def is_shown(self, selector):
        script = "return document.querySelector(arguments[0])?.checkVisibility() ?? false"
        return self.driver.execute_script(script, selector)

    def said(self, selector):
        """Waits until it is shown. Its line breaks are kept."""
        self.wait_for(lambda: self.is_shown(selector))
        return self.one(selector).get_property("textContent")

    def go(self, address):
        """Within the page, which is loaded only once. Returns when the page has seen it."""
        script = """const [address, done] = arguments;
            history.replaceState(null, "", "#elsewhere");
            addEventListener("hashchange", () => done(), { once: true });
            location.hash = address;"""
        self.driver.execute_async_script(script, address)

    def click(self, selector):
        self.one(selector).click()

    def choose(self, selector, value):
        Select(self.one(selector)).select_by_value(value)

    def drop(self, path, selector):
        script = """return document.body.appendChild(
            Object.assign(document.createElement("input"), { type: "file" }))"""
        carrier = self.driver.execute_script(script)
        carrier.send_keys(str(path))
        self.driver.execute_script(_DROP, self.one(selector), carrier)

    def download(self, selector, name):
        path = self._downloads / name
        path.unlink(missing_ok=True)
        self.click(selector)
        self.wait_for(lambda: path.exists() and path.stat().st_size)
        return path

    def fly(self, scenario, rules="proposed", events=(), speed=10):
        self.go(link(scenario, rules, events))
        self.click(f"[name=speed][value='{speed}']")
        self.click("#restart")
        self.wait_for(lambda: not self.is_shown("#watch-busy"))

    def time_s(self):
        return float(self.text("#clock").split()[0])

    def fly_until(self, condition):
        self.wait_for(lambda: self.is_shown("#watch-error") or condition())
        assert self.text("#watch-error") == ""

    def pause(self):
        script = """const play = document.getElementById("play");
            if (play.textContent === "Pause") play.click();"""
        self.driver.execute_script(script)

    def resting_time_s(self):
        """Once the unit has caught up with a clock that is paused."""
        self.wait_for(lambda: self.all("#clock[aria-busy=false]"))
        return self.time_s()

    def state(self, message):
        return self.text(f"[data-message={message}] .state")

    def open_exercise(self, name):
        self.go(f"#write?exercise={name}")
        self.wait_for(lambda: self.text("#file-name") == f"{name}.py")

    def write(self, name, text):
        """Pastes it over what the editor holds."""
        self.open_exercise(name)
        editor = self.one(".cm-content")
        editor.send_keys("\ue009a")  # Ctrl+A
        script = """const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", arguments[1]);
            arguments[0].dispatchEvent(new ClipboardEvent("paste", { clipboardData }));"""
        self.driver.execute_script(script, editor, text)

    def grade(self):
        """The verdict, and what is said below it."""
        self.click("#grade")
        return self.said("#verdict"), self.one("#grade-detail").get_property("textContent")


def link(scenario, rules="proposed", events=()):
    added = f"&events={quote(json.dumps(events))}" if events else ""
    return f"#watch?scenario={scenario}&rules={rules}{added}"
