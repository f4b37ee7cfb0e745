"""What the tests ask of a page in the browser."""

import json
from pathlib import Path

from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

_PATIENCE_S = 30


class Browser:
    def __init__(self, driver):
        self.driver = driver

    def open(self, path, *, has_frames=True):
        self.complaints()
        self.requests()
        self.driver.get(Path(path).resolve().as_uri())
        if has_frames:
            self.wait_for(lambda: self.one("#frame").is_displayed())
        return self

    def wait_for(self, condition):
        return WebDriverWait(self.driver, _PATIENCE_S, 0.02).until(lambda _: condition())

    def one(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
        return [" ".join(text.split()) for text in self.driver.execute_script(script, selector)]

    def text(self, selector):
        (text,) = self.texts(selector)
        return text

    def complaints(self):
        """What reached the console since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def requests(self):
        """The addresses asked for since the last call."""
        entries = self.driver.get_log("performance")
        events = (json.loads(entry["message"])["message"] for entry in entries)
        sent = (event for event in events if event["method"] == "Network.requestWillBeSent")
        return [event["params"]["request"]["url"] for event in sent]

    def save_timeline(self, folder):
        """Presses "Save as SVG", and returns the file that it put in an empty folder."""
        behaviour = {"behavior": "allow", "downloadPath": str(folder)}
        self.driver.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
        self.one("#save").click()
        return self.wait_for(lambda: next((f for f in folder.glob("*.svg") if f.stat().st_size), 0))
