import pytest

from tests.desk.loop import VirtualLoop
from tests.desk.rig import Rig


def pytest_asyncio_loop_factories(config, item):
    return {"virtual": VirtualLoop}


@pytest.fixture
async def rig(venues):
    rig = Rig(venues)
    yield rig
    await rig.close()
    assert [error for terminal in rig.terminals for error in terminal.errors] == []


@pytest.fixture
async def terminal(rig):
    return await rig.terminal()
