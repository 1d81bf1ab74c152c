from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from itertools import islice, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.core import events

USDCNH = "HKEX:USD/CNH:2027-03"


def test_closing_a_marked_lot_realises_only_its_move_since_the_close(firm):
    firm.trade("H1", USDCNH, 2, "7.1000")
    firm.close(USDCNH, "7.1100")
    firm.trade("H1", USDCNH, -1, "7.1150")
    ledger = firm.books.ledgers["H1"]
    live = firm.books.statements(ledger, firm.books.marks())["CNH"]
    assert (live.cash, live.realised, live.unrealised) == (2000, 500, 0)
    assert ledger.position(USDCNH).lots[0].price == Decimal("7.1000")
    assert sum(record.pnl.total for record in ledger.realised) == 500


def test_shortfall_is_due_on_the_next_trading_day(firm):
    firm.trade("C1", USDCNH, 1, "7.1000")
    firm.close(USDCNH, "7.0900")
    stated = firm.books.ledgers["C1"].statements["CNH"]
    assert stated.shortfall == 1000
    assert stated.deadline == datetime.fromisoformat("2027-01-06T10:00+08:00")


def test_close_draws_up_no_statement_for_an_account_with_no_business_there(firm):
    firm.tell(events.CashMoved, account="H1", id="c", currency="JPY", amount=Decimal(1))
    firm.close(USDCNH, "7.1")
    assert firm.books.ledgers["H1"].statements == {}


def test_reversed_trade_gives_its_fee_back(firm):
    firm.trade("H1", USDCNH, 1)
    wrong = firm.trade("H1", USDCNH, 3)
    assert firm.books.ledgers["H1"].fees == {"CNH": 32}
    firm.tell(events.TradeReversed, account="H1", fill_id=wrong.id, day=wrong.day)
    assert firm.books.ledgers["H1"].fees == {"CNH": 8}


def test_longs_and_shorts_that_stand_side_by_side_are_both_delivered(firm):
    january = "HKEX:USD/CNH:2027-01"
    firm.at = datetime.fromisoformat("2027-01-18T10:00+08:00")
    firm.trade("H2", january, 3)
    firm.trade("H2", january, -1)
    firm.close(january, "7.1")
    ledger = firm.books.ledgers["H2"]
    assert ledger.positions == {}
    assert [(d.on, d.pay, d.receive) for d in ledger.deliveries] == [
        (date(2027, 1, 20), {"CNH": 2_130_000}, {"USD": 300_000}),
        (date(2027, 1, 20), {"USD": 100_000}, {"CNH": 710_000}),
    ]


TICKS = st.integers(70_000, 72_000)


@given(
    account=st.sampled_from(["H1", "H2"]),
    days=st.lists(
        st.tuples(st.lists(st.tuples(st.integers(-5, 5).filter(bool), TICKS), max_size=4), TICKS),
        min_size=1,
        max_size=5,
    ),
)
def test_cash_after_a_close_is_every_trades_move_to_that_price(venues, new_firm, account, days):
    firm, trades = new_firm(venues), []
    ledger = firm.books.ledgers[account]
    for today, settlement in days:
        trades += today
        for lots, ticks in today:
            firm.trade(account, USDCNH, lots, Decimal(ticks) / 10_000)
        firm.close(USDCNH, Decimal(settlement) / 10_000)
        assert ledger.cash.get("CNH", 0) == sum(n * (settlement - t) * 10 for n, t in trades)
        assert all(s.realised == s.unrealised == 0 for s in ledger.statements.values())


@pytest.mark.parametrize("code", ["HKEX", "ICE"])
@given(at=st.datetimes(datetime(2026, 1, 1), datetime(2029, 1, 1), timezones=st.just(UTC)))  # noqa: DTZ001
def test_phases_change_only_at_appointments(venues, code, at):
    venue = venues[code]
    times = [at, *(appointment.at for appointment in islice(venue.agenda(at), 12))]
    for contract in venue.contracts(at)[:1]:
        for start, end in pairwise(times):
            assert start < end
            last = end - timedelta(microseconds=1)
            assert venue.session(contract, start) == venue.session(contract, last)


@pytest.mark.parametrize("year", [2000, 2098])
def test_months_are_listed_in_any_year(venues, year):
    at = datetime(year, 12, 31, tzinfo=UTC)
    assert (len(venues["HKEX"].contracts(at)), len(venues["ICE"].contracts(at))) == (58, 228)
