from dataclasses import replace
from decimal import Decimal

import pytest

from terminal.core.accounts import AccountKind, Closing
from terminal.venues import requests

SYMBOL = "TFX:USD/JPY"


def fields(violations):
    return [violation.field for violation in violations]


def cash_faults(a, yen, advanced=False):
    found = requests.check_cash(a.books, a.ledger, "JPY", Decimal(yen), advanced, a.books.marks())
    return [violation.code for violation in found]


@pytest.mark.parametrize(
    ("closing", "quantity", "lots", "expected"),
    [
        ("designated", 3, (), []),
        ("designated", 1, ("T0",), []),
        ("designated", 4, (), ["quantity"]),
        ("designated", 0, (), ["quantity"]),
        ("designated", 2, ("T0",), ["lots"]),
        ("designated", 1, ("gone",), ["lots"]),
        ("fifo", 1, (), ["account"]),
    ],
)
def test_close_out_is_of_open_lots_up_to_the_smaller_side(diary, closing, quantity, lots, expected):
    a = diary(closing)
    for traded in (1, 4, -3):
        a.trade(traded, 150)
    found = requests.check_close_out(
        a.books, a.ledger, a.tfx.contract(SYMBOL), quantity, lots, a.noon
    )
    assert fields(found) == expected


@pytest.mark.parametrize(("closing", "lots"), [("fifo", 7), ("designated", 12)])
def test_order_margin_is_for_the_worse_of_all_buys_or_all_sells(diary, closing, lots):
    a = diary(closing, add_on=Decimal("0.25"))
    a.trade(5, 150)
    a.accept("a", 1)
    a.accept("b", -12)
    assert requests.worst_case_margin(a.books, a.ledger, "JPY") == lots * 75_000


def test_withdrawal_leaves_margin_for_positions_and_orders_whatever_the_open_gain(diary):
    a = diary()
    a.trade(5, 150)
    a.close(160)
    a.accept("a", 5)
    assert (cash_faults(a, -400_000), cash_faults(a, -400_001)) == ([], ["margin"])


def test_nothing_leaves_while_a_cross_cannot_be_valued(diary):
    a = diary()
    a.trade(1, "1.08", "TFX:EUR/USD")
    assert cash_faults(a, -1) == ["margin"]


@pytest.mark.parametrize("yen", ["0", "0.5", "NaN", "1E+30"])
def test_amount_that_cannot_be_paid(diary, yen):
    assert cash_faults(diary(), yen) == ["quantity"]


def test_advance_is_for_customers_and_stays_while_they_are_short(diary):
    assert cash_faults(diary(), 1, advanced=True) == ["account"]
    a = diary(kind="customer")
    a.trade(10, 150)
    a.close(145)
    a.deposit(130_000, advanced=True)
    assert (cash_faults(a, -30_000, True), cash_faults(a, -30_001, True)) == ([], ["margin"])


def test_account_keeps_its_kind_and_while_it_has_lots_its_closing_method(diary):
    a = diary()
    designated = replace(a.ledger.account, closing=Closing.DESIGNATED)
    assert fields(requests.check_account(designated, a.ledger)) == []
    a.trade(1, 150)
    changed = replace(designated, kind=AccountKind.CUSTOMER, loss_cut=Decimal(-1))
    assert fields(requests.check_account(changed, a.ledger)) == ["loss_cut", "kind", "closing"]


def test_market_maker_is_fifo_only(diary):
    account = diary("designated", "market-maker").ledger.account
    assert fields(requests.check_account(account, None)) == ["closing"]
