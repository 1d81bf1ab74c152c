from datetime import UTC, datetime, timedelta

import pytest

from terminal.core.accounts import Account, AccountKind, Right, Role, User
from terminal.core.clock import RunningClock
from terminal.core.labels import label
from terminal.core.market import Phase
from terminal.core.orders import Duration, Effect, OrderType, Origin, Side, Status
from terminal.core.text import tr


def test_users_text_is_never_read_as_a_template():
    assert tr("{name} has {lots}", name="{lots}", lots=3) == "{lots} has 3"


@pytest.mark.parametrize("kind", [Side, OrderType, Duration, Effect, Status, Origin, Phase, Role])
def test_every_value_has_a_label_of_its_own(kind):
    assert len({str(label(value)) for value in kind}) == len(kind)


def test_running_clock_counts_on_from_the_time_it_was_given():
    start, seconds = datetime(2026, 12, 15, tzinfo=UTC), iter([100, 190])
    assert RunningClock(start, lambda: next(seconds)).now() == start + timedelta(seconds=90)


@pytest.mark.parametrize(
    ("role", "seen", "trades"),
    [
        (Role.DEALER, ["H1"], True),
        (Role.MARKET_MAKER, ["MM"], True),
        (Role.BACK_OFFICE, ["H1", "MM"], False),
    ],
)
def test_market_making_is_walled_off_from_brokerage(role, seen, trades):
    accounts = [
        Account("H1", AccountKind.HOUSE),
        Account("MM", AccountKind.MARKET_MAKER),
        Account("X1", AccountKind.HOUSE, member="M2"),
    ]
    user = User("someone", role)
    assert [account.id for account in accounts if user.sees(account)] == seen
    assert user.may(Right.TRADE) is trades
