from datetime import datetime

import pytest

from terminal.core.clock import ManualClock
from terminal.practice.exchange import Exchange
from terminal.practice.feeds.market import SimulatedMarket
from terminal.practice.users import OPERATOR


@pytest.fixture
def exchange(venues):
    """On a Tuesday morning in Tokyo."""
    return Exchange(venues, ManualClock(datetime.fromisoformat("2026-12-15T10:00+09:00")))


@pytest.fixture
def market(exchange, tmp_path):
    market = SimulatedMarket(exchange, seed=1, memory=tmp_path / "market.json")
    market.step()
    return market


@pytest.fixture
def ask(exchange):
    """Sends a command, and gives the words of its violations."""
    return lambda command: [str(v.message) for v in exchange.handle(command, OPERATOR).violations]
