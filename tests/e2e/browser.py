"""Drives headless Chromium. CWENO_CHROMIUM and CWENO_CHROMEDRIVER name other copies of the two."""

import io
import os
import re
import shutil

import numpy
from PIL import Image
from selenium import webdriver
from selenium.common import exceptions
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from harness import wait_until

PATIENCE = 60
FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--no-proxy-server",
    "--disable-background-networking", "--disable-component-update", "--disable-sync",
    "--disable-dev-shm-usage", "--disable-smooth-scrolling",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
CHARTS = """
    return [...document.querySelectorAll(arguments[0] + " figure.chart")].map((figure) => {
        const chart = Chart.getChart(figure.querySelector("canvas"));
        return chart && {
            title: figure.querySelector("h3").textContent,
            left: chart.chartArea.left,
            right: chart.chartArea.right,
            top: chart.chartArea.top,
            bottom: chart.chartArea.bottom,
            x: [chart.scales.x.min, chart.scales.x.max],
            y: [chart.scales.y.min, chart.scales.y.max],
            scales: [chart.scales.x.type, chart.scales.y.type],
            series: Object.fromEntries(chart.data.datasets.map(
                ({label, data}) => [label, data.map(({x, y}) => [x, y])])),
        };
    });
"""


def find_program(setting, *names):
    found = os.environ.get(setting) or next(filter(None, map(shutil.which, names)), None)
    assert found, f"none of {names} is on PATH; install one, or set {setting}"
    return found


class Browser:
    """One tab. Methods that look for something wait until it is there."""

    def __init__(self, folder):
        self.downloads = folder / "downloads"
        options = webdriver.ChromeOptions()
        options.binary_location = find_program("CWENO_CHROMIUM", "chromium", "chromium-browser")
        for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        driver = find_program("CWENO_CHROMEDRIVER", "chromedriver", "chromium.chromedriver")
        self.driver = webdriver.Chrome(service=Service(driver), options=options)
        self.devtools("Browser.setDownloadBehavior", behavior="allow",
                      downloadPath=str(self.downloads))
        self.devtools("Browser.grantPermissions",
                      permissions=["clipboardReadWrite", "clipboardSanitizedWrite"])
        self.emulate()

    def quit(self):
        self.driver.quit()

    def devtools(self, command, **parameters):
        return self.driver.execute_cdp_cmd(command, parameters)

    def emulate(self, width=1280, height=900, scheme="light", motion="reduce", scale=1):
        self.devtools("Emulation.setDeviceMetricsOverride", width=width, height=height,
                      deviceScaleFactor=scale, mobile=False)
        self.devtools("Emulation.setEmulatedMedia", features=[
            {"name": "prefers-color-scheme", "value": scheme},
            {"name": "prefers-reduced-motion", "value": motion}])

    def open(self, daemon, view=""):
        self.driver.get(f"{daemon.url}/#/{view}")

    def leave(self):
        self.driver.get("about:blank")

    @property
    def view(self):
        return self.driver.current_url.partition("#/")[2]

    def script(self, source, *arguments):
        return self.driver.execute_script(source, *arguments)

    def until(self, condition, what):
        def settled():
            try:
                return condition()
            except (exceptions.StaleElementReferenceException,
                    exceptions.ElementClickInterceptedException):
                return False

        try:
            return wait_until(settled, what, PATIENCE)
        except AssertionError as error:
            raise AssertionError(f"{error}\n{self.texts('body')}\n{self.console()}") from None

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def find(self, selector):
        return self.until(lambda: self.all(selector), selector)[0]

    def texts(self, selector):
        """The text of each visible match."""
        return self.script("""return [...document.querySelectorAll(arguments[0])]
            .filter((one) => one.checkVisibility()).map((one) => one.innerText)""", selector)

    def see(self, text, selector="body"):
        self.until(lambda: any(text in shown for shown in self.texts(selector)),
                   f"{text!r} in {selector}")

    def control(self, name, within="body"):
        """A visible button, link or label, by what a screen reader calls it."""
        source = """
            const [name, within] = arguments;
            const controls = document.querySelectorAll(`${within} :is(a, button, label, summary)`);
            const found = [...controls].find(
                (one) => one.checkVisibility() && (one.ariaLabel ?? one.innerText).trim() === name);
            found?.scrollIntoView({block: "center"});
            return found;"""
        return self.until(lambda: self.script(source, name, within), f"the control {name!r}")

    def click(self, name, within="body"):
        """A live page may replace or move the control after it was found."""
        self.until(lambda: self.control(name, within).click() or True, f"a click on {name!r}")

    def type(self, selector, text):
        """Replaces what a field holds."""
        self.find(selector).send_keys(Keys.CONTROL, "a", Keys.NULL, text)

    def paste(self, selector, text):
        self.find(selector).send_keys(Keys.CONTROL, "a")
        self.devtools("Input.insertText", text=text)

    def choose(self, selector, value):
        self.find(f'{selector} option[value="{value}"]')
        Select(self.find(selector)).select_by_value(value)

    def press(self, *keys):
        self.driver.switch_to.active_element.send_keys(*keys)

    def mouse(self, kind, element, x, y):
        """Sends "mouseMoved", "mousePressed" or "mouseReleased" at pixels from the top left."""
        box = self.script("return arguments[0].getBoundingClientRect()", element)
        self.devtools("Input.dispatchMouseEvent", type=kind, x=box["x"] + x, y=box["y"] + y,
                      button="none" if kind == "mouseMoved" else "left", clickCount=1)

    def rows(self, selector):
        return [row.split("\t") for row in self.texts(f"{selector} tbody tr")]

    def chart(self, title, within="main"):
        """What Chart.js has drawn under that title. Series are arrays of (x, y) by label."""
        def drawn():
            charts = self.script(CHARTS, within)
            return next((one for one in charts if one and one["title"] == title), None)

        chart = self.until(drawn, f"the chart {title!r}")
        chart["series"] = {label: numpy.array(points, dtype=float)
                           for label, points in chart["series"].items()}
        return chart

    def pixels(self, element):
        """What is on the screen there, as [row from the top][column][red, green, blue]."""
        image = Image.open(io.BytesIO(element.screenshot_as_png))
        return numpy.asarray(image.convert("RGB"), dtype=int)

    def fetched(self):
        """The URL of each finished request."""
        return self.script("return performance.getEntriesByType('resource').map(({name}) => name)")

    def clipboard(self):
        return self.script("return navigator.clipboard.readText()")

    def download(self, name, within="body"):
        """Clicks a link, and returns the saved file."""
        shutil.rmtree(self.downloads, ignore_errors=True)
        self.downloads.mkdir()
        self.click(name, within)

        def finished():
            files = list(self.downloads.iterdir())
            busy = any(file.suffix == ".crdownload" or file.name[0] == "." for file in files)
            return not busy and files

        return self.until(finished, "the download")[0]

    def console(self, expected=None):
        """Warnings and errors since the last call. Chromium itself logs each failed request, so
        `expected` is a pattern for those that a test provokes."""
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["level"] in ("SEVERE", "WARNING")
                and not (expected and entry["source"] == "network"
                         and re.search(expected, entry["message"]))]
