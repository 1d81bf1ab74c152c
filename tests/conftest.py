import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from terminal.ui import heap
from terminal.venues.rulebooks import load_venues

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _no_thread_collects():
    """As in the terminal: any test's thread could otherwise free an earlier test's widgets."""
    with heap.by_hand():
        yield


def pytest_runtest_logfinish():
    heap.collect()


@pytest.fixture(scope="session")
def venues():
    return load_venues()


@pytest.fixture(scope="session")
def shared():
    """The folder of real market files, which their vendors' terms keep out of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the vendors' market files are not beside this checkout")
    return folder
