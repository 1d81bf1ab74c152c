"""A real window, trading over FIX with the broker of the gateway's tests."""

import pytest

from terminal.files.settings import Settings
from terminal.ui.kit import Workbench
from tests.gateways.conftest import counterparty, site  # noqa: F401
from tests.gateways.fix.broker import DIALECT


@pytest.fixture
async def broker(site):  # noqa: F811
    broker = await site.broker()
    await broker("password open-sesame-77")
    return broker


@pytest.fixture
async def terminal(site, broker):  # noqa: F811
    keys = f'username = "u1"\n{DIALECT}'
    return await site.terminal(broker, keys, password="open-sesame-77")


@pytest.fixture
async def bench(new_bench, terminal):
    """`new_bench` disposes of the widgets."""
    bench = Workbench(terminal.desk, Settings())
    yield bench
    await bench.close()
