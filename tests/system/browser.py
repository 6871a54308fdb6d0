"""Headless Chromium on the daemon's page, kept off the network."""

import os
import shutil

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.actions.action_builder import ActionBuilder
from selenium.webdriver.common.actions.pointer_input import PointerInput
from selenium.webdriver.common.by import By

from live import wait_until

FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update", "--disable-dev-shm-usage",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server",
]
DESKTOP, PHONE = (1440, 900), (390, 780)


def is_installed():
    return bool(shutil.which("chromium") and shutil.which("chromedriver"))


class Browser:
    def __init__(self, profile):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        for flag in [*FLAGS, *as_root, f"--user-data-dir={profile}"]:
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                                       options=options)
        self.pointer = "mouse"

    def quit(self):
        self.driver.quit()

    def resize(self, size, scale=1):
        """A narrow screen is touched, and a wide one has a mouse."""
        phone = min(size) < 500
        self.pointer = "touch" if phone else "mouse"
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": size[0], "height": size[1], "deviceScaleFactor": scale, "mobile": phone})
        self.driver.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": phone})

    def open(self, port, size=DESKTOP, scale=1):
        self.resize(size, scale)
        self.driver.get(f"http://127.0.0.1:{port}/")
        self.find("#master .fader")

    def leave(self):
        """Returns the errors of the page's scripts, but not those of lost connections."""
        self.driver.get("about:blank")
        return [line["message"] for line in self.driver.get_log("browser")
                if line["level"] == "SEVERE" and line["source"] != "network"
                and "WebSocket connection" not in line["message"]]

    def find(self, selector, text=""):
        """Waits for a visible element that holds the text."""
        script = """return [...document.querySelectorAll(arguments[0])].find((each) =>
            each.checkVisibility({visibilityProperty: true})
            && each.textContent.includes(arguments[1]))"""
        return wait_until(lambda: self.driver.execute_script(script, selector, text),
                          f"{selector} with {text!r}")

    def texts(self, selector):
        """Of all such elements, at once."""
        return self.driver.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map((each) => each.textContent)",
            selector)

    def click(self, selector, text="", inner=None):
        """With `inner`, clicks on that part of the element."""
        def clicked():
            try:
                found = self.find(selector, text)
                (found.find_element(By.CSS_SELECTOR, inner) if inner else found).click()
                return True
            except StaleElementReferenceException:
                return False

        wait_until(clicked, f"a click on {selector}")

    def stroke(self, selector, *places):
        """Presses at the first place, moves through the others and lets go. A place is a pair of
        shares of the element's width and height, from its top left."""
        box = self.find(selector).rect
        actions = ActionBuilder(self.driver, PointerInput(self.pointer, self.pointer), duration=0)
        for index, (x, y) in enumerate(places):
            actions.pointer_action.move_to_location(round(box["x"] + x * box["width"]),
                                                    round(box["y"] + y * box["height"]))
            if index == 0:
                actions.pointer_action.pointer_down()
        actions.pointer_action.pointer_up()
        actions.perform()

    def choose(self, selector, path):
        """Answers a file input, as its dialog would."""
        self.driver.find_element(By.CSS_SELECTOR, selector).send_keys(str(path))

    def drop(self, *paths):
        """Drags files or folders in from outside."""
        data = {"items": [], "files": [str(path) for path in paths], "dragOperationsMask": 1}
        for step in "dragEnter", "dragOver", "drop":
            self.driver.execute_cdp_cmd("Input.dispatchDragEvent",
                                        {"type": step, "x": 200, "y": 300, "data": data})
