from datetime import UTC, datetime
from decimal import Decimal

import pytest

from terminal.core.orders import TRANSITIONS, Order, OrderRequest, Side, Status


def order(status):
    request = OrderRequest(symbol="TFX:USD/JPY", side=Side.BUY, quantity=10)
    at = datetime(2026, 12, 15, tzinfo=UTC)
    return Order(id="a", chain="a", request=request, dealer="dealer", at=at, status=status)


def test_every_status_has_a_row_and_filled_is_final():
    assert set(TRANSITIONS) == set(Status)
    assert not TRANSITIONS[Status.FILLED]


@pytest.mark.parametrize("status", ["sending", "unknown", "working"])
def test_part_fill_shows_that_the_order_is_working(status):
    part = order(Status(status))
    part.fill(4, Decimal(150))
    assert (part.status, part.remaining, part.cost) == ("working", 6, 600)


@pytest.mark.parametrize("status", ["cancelled", "expired"])
def test_late_fills_count_but_do_not_revive_an_order(status):
    ended = order(Status(status))
    ended.fill(4, Decimal(150))
    assert (ended.status, ended.filled, ended.remaining) == (status, 4, 0)
    ended.fill(6, Decimal(150))
    assert ended.status == "filled"


@pytest.mark.parametrize(
    ("status", "news"),
    [
        ("working", "rejected"),
        ("working", "unknown"),
        ("filled", "cancelled"),
        ("cancelled", "working"),
    ],
)
def test_old_news_changes_nothing(status, news):
    settled = order(Status(status))
    settled.move(Status(news))
    assert settled.status == status
