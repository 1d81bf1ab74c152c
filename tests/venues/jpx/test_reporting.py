"""Rule 40, and the after-trade deadlines."""

from dataclasses import replace
from datetime import date, datetime, time
from decimal import Decimal

import pytest

from terminal.core.accounts import Account, AccountKind
from terminal.core.ledger import Ledger
from terminal.core.orders import Fill, Side
from terminal.core.text import InputError
from terminal.venues.amendments import Amendment
from terminal.venues.rulebooks import load_venues

NOW = datetime.fromisoformat("2026-12-15T10:00+09:00")
CALL, PUT = "JPX:JGB10:2027-03:C:135.00", "JPX:JGB10:2027-02:P:134.00"
FILL = Fill(
    id="T",
    order_id=None,
    account="",
    symbol=CALL,
    side=Side.BUY,
    quantity=1,
    price=Decimal(1),
    at=NOW,
    day=NOW.date(),
)


def holding(venues, id, kind, positions):
    ledger = Ledger(Account(id, kind))
    for symbol, lots in positions.items():
        fill = replace(
            FILL, symbol=symbol, side=Side.BUY if lots > 0 else Side.SELL, quantity=abs(lots)
        )
        ledger.book(venues.contract(symbol), fill)
    return ledger


@pytest.mark.parametrize(
    ("puts", "calls", "combined", "reportable"),
    [
        (-500, 1, 501, True),
        (-1, -499, None, False),
        (1, 500, None, True),
        (300, 300, None, False),
        (300, -200, 500, True),
        (-300, 199, 499, False),
    ],
)
def test_each_item_of_rule_40_counts_from_the_threshold(venues, puts, calls, combined, reportable):
    ledger = holding(venues, "C1", AccountKind.CUSTOMER, {PUT: puts, CALL: calls})
    (row,) = venues["JPX"].net_options([ledger], NOW)
    assert (row.puts, row.calls, row.combined, row.is_reportable) == (
        puts,
        calls,
        combined,
        reportable,
    )


def test_own_accounts_count_together_and_only_options_on_the_nearest_future(venues):
    far, other = "JPX:JGB10:2027-06:C:135.00", "JPX:JGB5:2027-03:C:115.00"
    ledgers = [
        holding(venues, "H1", AccountKind.HOUSE, {CALL: 300, far: 900, "JPX:JGB10:2027-03": 900}),
        holding(venues, "MM", AccountKind.MARKET_MAKER, {CALL: 200, other: 7}),
        holding(venues, "C1", AccountKind.CUSTOMER, {CALL: 300}),
    ]
    rows = venues["JPX"].net_options(ledgers, NOW)
    assert {(x.accounts, x.future): (x.calls, x.is_reportable) for x in rows} == {
        (("H1", "MM"), "JPX:JGB10:2027-03"): (500, True),
        (("MM",), "JPX:JGB5:2027-03"): (7, False),
        (("C1",), "JPX:JGB10:2027-03"): (300, False),
    }
    assert venues["JPX"].net_options(ledgers, NOW, True) == []  # all were bought since the close


def amended(**changes):
    return load_venues(
        [Amendment(source="a.toml", venue="JPX", effective=date(2026, 1, 5), changes=changes)]
    )


def test_firm_can_name_an_earlier_time_but_not_one_out_of_order():
    venue = amended(after_trade={"give_up_ends": time(15, 30)})["JPX"]
    assert [
        f"{at:%H:%M}" for at in (venue.deadlines(FILL).give_up, venue.deadlines(FILL).effect)
    ] == ["15:30", "16:30"]
    with pytest.raises(InputError, match="take_up_ends"):
        amended(after_trade={"take_up_ends": time(15, 30)})
    with pytest.raises(InputError, match="reportable"):
        amended(products={"JGB10": {"reportable": 0}})
