"""What the tests ask of a page in the browser."""

import base64
import io
import json
import re
from contextlib import contextmanager
from pathlib import Path

from pypdf import PdfReader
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

    def view(self):
        """The first and the last second of the timeline."""
        return [float(number) for number in re.findall(r"[\d.]+", self.text("#range"))]

    def is_in_view(self, selector):
        script = """const box = document.querySelector(arguments[0]).getBoundingClientRect();
            return box.top >= 0 && box.bottom <= innerHeight && box.right <= innerWidth"""
        return self.driver.execute_script(script, selector)

    @contextmanager
    def sized(self, width, height, *, mobile=False):
        command = self.driver.execute_cdp_cmd
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": mobile}
        command("Emulation.setDeviceMetricsOverride", metrics)
        command("Emulation.setTouchEmulationEnabled", {"enabled": mobile, "maxTouchPoints": 2})
        try:
            yield
        finally:
            command("Emulation.setTouchEmulationEnabled", {"enabled": False})
            command("Emulation.clearDeviceMetricsOverride", {})

    def pinch(self, selector, *, from_px, to_px):
        """Two fingers side by side, about the middle of an element."""
        script = """arguments[0].scrollIntoView({block: "center"});
            const box = arguments[0].getBoundingClientRect();
            return [box.x + box.width / 2, box.y + box.height / 2]"""
        x, y = self.driver.execute_script(script, self.one(selector))

        def touch(kind, apart_px=None):
            sides = (-1, 1) if apart_px else ()
            points = [{"x": x + side * apart_px / 2, "y": y} for side in sides]
            event = {"type": kind, "touchPoints": points}
            self.driver.execute_cdp_cmd("Input.dispatchTouchEvent", event)

        touch("touchStart", from_px)
        for share in (0.25, 0.5, 0.75, 1):
            touch("touchMove", from_px + share * (to_px - from_px))
        touch("touchEnd")

    def printed_text(self):
        pages = PdfReader(io.BytesIO(base64.b64decode(self.driver.print_page()))).pages
        return " ".join(" ".join(page.extract_text() for page in pages).split())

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
