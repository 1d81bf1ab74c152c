from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from terminal.core.orders import Duration, OrderRequest, Side

# Rule 16.02, by the value of one tick in the quoted currency.
TICK_VALUES = {
    "5": "USD/SEK USD/NOK AUD/USD NZD/USD CAD/USD ILS/USD PLN/EUR PLN/USD TRY/EUR TRY/USD",
    "6.25": "EUR/CHF EUR/GBP EUR/CAD EUR/USD EUR/AUD GBP/CHF GBP/USD GBP/AUD GBP/NZD GBP/CAD "
    "CHF/USD",
    "10": "AUD/NZD AUD/CAD",
    "12.5": "MXN/USD JPY/USD",
    "25": "EUR/ZAR USD/ZAR NOK/SEK",
    "31.25": "EUR/SEK EUR/NOK GBP/NOK GBP/ZAR GBP/SEK",
    "50": "EUR/CZK EUR/USD-L EUR/GBP-L EUR/CAD-L EUR/CHF-L USD/CZK USD/CAD-L USD/SEK-L USD/CHF-L "
    "AUD/USD-L",
    "100": "GBP/USD-L",
    "250": "EUR/SEK-L",
    "500": "EUR/HUF USD/HUF NOK/JPY SEK/JPY",
    "625": "EUR/JPY GBP/JPY",
    "1000": "AUD/JPY CAD/JPY NZD/JPY",
    "1250": "CHF/JPY",
    "5000": "EUR/JPY-L USD/JPY-L",
}


def new_york(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("America/New_York"))


def test_tick_times_unit_is_the_rules_tick_value_for_all_57_pairs(venues):
    listed = venues["ICE"].contracts(new_york("2027-01-05T10:00"))
    expected = {p: Decimal(value) for value, pairs in TICK_VALUES.items() for p in pairs.split()}
    assert len(expected) == 57
    assert {c.product: c.tick * c.unit for c in listed} == expected
    assert {c.product: c.tick_value for c in listed} == expected


@pytest.mark.parametrize(
    ("month", "last", "delivery"),
    [
        ("EUR/USD:2027-03", "2027-03-15", "2027-03-17"),
        ("CAD/USD:2027-03", "2027-03-15", "2027-03-17"),
        ("USD/CAD-L:2027-03", "2027-03-16", "2027-03-17"),
        # Juneteenth on the Monday, the Tuesday and the Wednesday itself.
        ("EUR/USD:2023-06", "2023-06-16", "2023-06-21"),
        ("EUR/USD:2029-06", "2029-06-15", "2029-06-20"),
        ("USD/CAD-L:2029-06", "2029-06-18", "2029-06-20"),
        ("EUR/GBP:2024-06", "2024-06-17", "2024-06-20"),
        # Hungary's 15 March on the Monday, the Tuesday and the Wednesday.
        ("EUR/HUF:2027-03", "2027-03-15", "2027-03-17"),
        ("EUR/HUF:2022-03", "2022-03-11", "2022-03-16"),
        ("USD/HUF:2023-03", "2023-03-13", "2023-03-16"),
        # The base currency counts too: Eid al-Adha is 16 to 19 June.
        ("TRY/EUR:2024-06", "2024-06-14", "2024-06-20"),
        # The vernal equinox, Youth Day, Independence Day, and Yom Kippur with its eve.
        ("EUR/JPY:2024-03", "2024-03-18", "2024-03-21"),
        ("USD/ZAR:2027-06", "2027-06-14", "2027-06-17"),
        ("MXN/USD:2026-09", "2026-09-14", "2026-09-17"),
        ("ILS/USD:2021-09", "2021-09-13", "2021-09-17"),
    ],
)
def test_expiry_around_holidays(venues, month, last, delivery):
    contract = venues.contract(f"ICE:{month}")
    assert (str(contract.last_trading_day), str(contract.settlement_day)) == (last, delivery)


def test_saturday_holiday_closes_the_exchange_on_friday_but_not_the_banks(venues):
    friday = new_york("2027-06-18T10:00").date()
    assert not venues["ICE"].is_trading_day(friday)
    assert venues["ICE"].calendars["USD"].is_open(friday)


@pytest.mark.parametrize(
    ("month", "at", "phase", "day"),
    [
        ("2027-03", "2026-12-15T16:59", "open", "2026-12-15"),
        ("2027-03", "2026-12-15T17:00", "closed", None),
        ("2027-03", "2026-12-15T19:30", "pre-open", "2026-12-16"),
        ("2027-03", "2026-12-15T20:00", "open", "2026-12-16"),
        ("2027-03", "2026-12-18T20:00", "closed", None),
        ("2027-03", "2026-12-20T17:30", "pre-open", "2026-12-21"),
        ("2027-03", "2026-12-24T20:00", "closed", None),
        ("2027-03", "2027-01-18T20:00", "open", "2027-01-19"),
        ("2027-03", "2027-03-14T18:00", "open", "2027-03-15"),  # summer time began that morning
        ("2027-03", "2027-03-15T10:15", "open", "2027-03-15"),
        ("2027-03", "2027-03-15T10:16", "closed", None),
        ("2027-06", "2027-03-15T10:16", "open", "2027-03-15"),
        ("2028-03", "2027-03-15T16:00", "closed", None),
        ("2028-03", "2027-03-15T20:00", "open", "2027-03-16"),
    ],
)
def test_phase_and_trading_day_of_a_moment(venues, month, at, phase, day):
    session = venues.session(venues.contract(f"ICE:GBP/USD:{month}"), new_york(at))
    assert (session.phase, str(session.trading_day)) == (phase, str(day))


def test_only_quarter_months_exist(venues):
    assert venues.find("ICE:EUR/USD:2027-04") is None


def test_ic_order_waits_for_matching(venues):
    terms = {"side": Side.BUY, "quantity": 1, "price": Decimal("1.1"), "duration": Duration.IC}
    order = OrderRequest(symbol="ICE:EUR/USD:2027-03", **terms)
    assert [v.code for v in venues.check(order, new_york("2026-12-15T19:45"))] == ["session"]
    assert venues.check(order, new_york("2026-12-15T20:00")) == []
