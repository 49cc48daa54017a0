"""Times how soon a 2048² result is on the screen after its page is opened."""

import statistics
import tempfile
from pathlib import Path

from browser import Browser
from harness import Daemon

SPEC = {"preset": "quadrants", "grid": {"cells": 2048}, "time": {"end": 0.001}}
RUNS = 5
# The time is labelled once both maps are drawn; a timer set in the next frame runs after its paint.
STOPWATCH = """
    new MutationObserver((_, observer) => {
        if (!document.querySelector(".timeline output b")) return;
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => (window.shownAt = performance.now())));
    }).observe(document, {childList: true, subtree: true});
"""


def seconds_to_show(page, daemon, job):
    daemon.restart()
    page.devtools("Network.clearBrowserCache")
    page.open(daemon, f"jobs/{job['id']}")
    shown_at = page.script("""return new Promise((resolve) =>
        setInterval(() => window.shownAt && resolve(window.shownAt), 50))""")
    page.leave()
    return shown_at / 1000


def main():
    with tempfile.TemporaryDirectory() as folder, Daemon(folder) as daemon:
        job = daemon.run(SPEC)
        page = Browser(Path(folder))
        try:
            page.devtools("Page.addScriptToEvaluateOnNewDocument", source=STOPWATCH)
            times = [seconds_to_show(page, daemon, job) for _ in range(RUNS)]
        finally:
            page.quit()
    print(f"median {statistics.median(times):.2f} s, from {min(times):.2f} to {max(times):.2f} s")


if __name__ == "__main__":
    main()
