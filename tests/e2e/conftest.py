import contextlib
import itertools
import signal

import pytest

pytest.register_assert_rewrite("harness")

from harness import TIMEOUT, Daemon  # noqa: E402

MARKERS = {
    "browser": "drives headless Chromium",
    "slurm": "starts a Slurm cluster",
    "mpi": "runs cweno-mpi",
    "install": "installs the program or its package",
    "container": "builds the image",
    "promtool": "needs promtool, from Prometheus",
    "long": "its length is set by the environment, so it has no time limit",
    "uninstrumented": "cannot run under a sanitizer",
}


def pytest_configure(config):
    for name, meaning in MARKERS.items():
        config.addinivalue_line("markers", f"{name}: {meaning}")


@pytest.fixture(autouse=True)
def watchdog(request):
    """A test that hangs fails, with its place, and leaves the others their time. A `long` one may
    have been asked for hours of work."""
    def hung(*_):
        pytest.fail("the test hung")

    signal.signal(signal.SIGALRM, hung)
    if not request.node.get_closest_marker("long"):
        signal.setitimer(signal.ITIMER_REAL, 2 * TIMEOUT, 60)  # Tidying up may hang as well.
    yield
    signal.setitimer(signal.ITIMER_REAL, 0)


@pytest.fixture(scope="session")
def daemon(tmp_path_factory):
    """One daemon with default settings for all tests. Leave no job running on it."""
    with Daemon(tmp_path_factory.mktemp("daemon")) as running:
        yield running


@pytest.fixture
def start_daemon(tmp_path):
    """Starts daemons of the test's own, with Daemon's arguments, and stops them afterwards."""
    numbers = itertools.count()
    with contextlib.ExitStack() as stack:
        def start(*flags, **options):
            folder = tmp_path / f"daemon{next(numbers)}"
            return stack.enter_context(Daemon(folder, *flags, **options))

        yield start


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    from browser import Browser  # Only the dashboard's tests need Selenium.

    chromium = Browser(tmp_path_factory.mktemp("browser"))
    yield chromium
    chromium.quit()


@pytest.fixture
def page(browser, daemon, start_daemon):
    """The dashboard in Chromium. An error in the browser's console fails the test.

    It depends on start_daemon so that the page is left before any daemon stops.
    """
    browser.expected = None
    yield browser
    if browser.driver.current_url.startswith(f"{daemon.url}/") and not browser.all("dialog"):
        # Quicker than loading the page anew for the next test.
        browser.script("location.hash = '/between-tests'; performance.clearResourceTimings()")
        browser.see("no page at this address")
    else:
        browser.leave()
    browser.emulate()
    assert browser.console(browser.expected) == []
