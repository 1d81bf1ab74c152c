import pytest

from terminal.files.eventlog import EventLog
from terminal.practice.history import FORMAT
from tests.practice.bench import Bench


@pytest.fixture
def bench(venues):
    log = EventLog(None, FORMAT)
    yield Bench(venues, log=log)
    log.close()
