import contextlib
import itertools

import pytest

pytest.register_assert_rewrite("harness")

from harness import Daemon  # noqa: E402

MARKERS = {
    "browser": "drives headless Chromium",
    "slurm": "starts a Slurm cluster",
    "mpi": "runs cweno-mpi",
    "install": "installs the program or its package",
    "container": "builds the image",
    "promtool": "needs promtool, from Prometheus",
    "uninstrumented": "cannot run under a sanitizer",
}


def pytest_configure(config):
    for name, meaning in MARKERS.items():
        config.addinivalue_line("markers", f"{name}: {meaning}")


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
