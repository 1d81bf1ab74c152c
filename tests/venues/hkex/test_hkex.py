from datetime import datetime
from decimal import Decimal

import pytest

from terminal.core.orders import Duration, OrderRequest, OrderType, Side

MARCH = "HKEX:USD/CNH:2027-03"


def hong_kong(text):
    return datetime.fromisoformat(f"{text}+08:00")


def limit(symbol=MARCH, **terms):
    given = {"price": Decimal("7.1"), "duration": Duration.DAY} | terms
    return OrderRequest(symbol=symbol, side=Side.BUY, quantity=1, **given)


def months(venues, product, at):
    listed = venues["HKEX"].contracts(hong_kong(at))
    return " ".join(c.symbol[-5:] for c in listed if c.product == product)


def test_tick_values_are_the_specifications(venues):
    listed = venues["HKEX"].contracts(hong_kong("2027-01-05T10:00"))
    assert {c.product: (c.tick_value, c.currency) for c in listed} == {
        "AUD/CNH": (8, "CNH"),
        "EUR/CNH": (5, "CNH"),
        "INR/CNH": (2, "CNH"),
        "JPY/CNH": (6, "CNH"),
        "USD/CNH": (10, "CNH"),
        "USD/CNH-M": (2, "CNH"),
        "CNH/USD": (3, "USD"),
        "INR/USD": (2, "USD"),
    }


@pytest.mark.parametrize(
    ("product", "price", "value"),
    [("JPY/CNH", "5.5923", 335_538), ("INR/CNH", "975.31", 195_062), ("CNH/USD", "1.5288", 45_864)],
)
def test_contracted_value_undoes_the_quotation(venues, product, price, value):
    assert venues.contract(f"HKEX:{product}:2027-03").value(Decimal(price), 1) == value


@pytest.mark.parametrize(
    ("month", "last", "settles"),
    [
        ("EUR/CNH:2027-03", "2027-03-15", "2027-03-16"),
        # Lunar New Year is Tuesday 17 to Thursday 19 February, over the third Wednesday.
        ("EUR/CNH:2026-02", "2026-02-13", "2026-02-16"),
        ("USD/CNH:2026-02", "2026-02-13", "2026-02-20"),
        ("INR/CNH:2026-02", "2026-02-16", "2026-02-17"),
        # In 2018 it is Friday 16 to Monday 19, and the 16th is still a trading day.
        ("CNH/USD:2018-02", "2018-02-15", "2018-02-16"),
        # Monday 19 October is in lieu of Chung Yeung.
        ("USD/CNH-M:2026-10", "2026-10-16", "2026-10-19"),
        # The day after Mid-Autumn is the third Wednesday.
        ("USD/CNH:2024-09", "2024-09-16", "2024-09-19"),
        # Good Friday and Easter Monday, 15 and 18 April, are bank holidays but not statutory ones.
        ("AUD/CNH:2022-04", "2022-04-14", "2022-04-15"),
        # Mumbai: Ganesh Chaturthi is Monday 14 September; 26 and 31 March are holidays.
        ("INR/CNH:2026-09", "2026-09-11", "2026-09-14"),
        ("INR/USD:2026-03", "2026-03-25", "2026-03-26"),
        ("INR/USD:2026-12", "2026-12-29", "2026-12-30"),
    ],
)
def test_expiry_around_holidays(venues, month, last, settles):
    contract = venues.contract(f"HKEX:{month}")
    assert (str(contract.last_trading_day), str(contract.settlement_day)) == (last, settles)


def test_new_month_is_listed_once_the_last_trading_day_is_over(venues):
    assert months(venues, "EUR/CNH", "2027-01-18T18:29") == "27-01 27-02 27-03 27-06"
    assert months(venues, "EUR/CNH", "2027-01-18T18:30") == "27-02 27-03 27-06 27-09"


def test_calendar_months_are_followed_by_quarter_months(venues):
    at = "2027-01-05T10:00"
    assert months(venues, "INR/USD", at) == "27-01 27-02 27-03 27-04 27-05 27-06 27-09 27-12"
    assert months(venues, "USD/CNH", at) == (
        "27-01 27-02 27-03 27-04 27-06 27-09 27-12 28-03 28-06 28-09"
    )


@pytest.mark.parametrize(
    ("month", "at", "day"),
    [
        ("USD/CNH:2027-03", "2026-12-15T08:29", None),
        ("USD/CNH:2027-03", "2026-12-15T08:30", "2026-12-15"),
        ("USD/CNH:2027-03", "2026-12-15T18:30", None),
        ("USD/CNH:2027-03", "2026-12-15T19:15", "2026-12-16"),
        ("USD/CNH:2027-03", "2026-12-19T02:59", "2026-12-21"),
        ("USD/CNH:2027-03", "2026-12-19T03:00", None),
        ("USD/CNH:2027-03", "2026-12-20T20:00", None),
        ("USD/CNH:2027-03", "2026-12-25T10:00", "2026-12-25"),
        ("USD/CNH:2027-03", "2026-12-31T18:00", "2026-12-31"),
        ("USD/CNH:2027-03", "2026-12-31T20:00", None),
        ("USD/CNH:2027-03", "2027-01-01T10:00", None),
        ("USD/CNH:2027-03", "2027-01-01T20:00", None),
        ("USD/CNH:2027-03", "2027-03-12T20:00", "2027-03-15"),
        ("USD/CNH:2027-03", "2027-03-15T10:59", "2027-03-15"),
        ("USD/CNH:2027-03", "2027-03-15T11:00", None),
        ("USD/CNH:2027-04", "2027-03-15T11:00", "2027-03-15"),
        ("INR/CNH:2027-03", "2027-03-15T14:59", "2027-03-15"),
        ("INR/CNH:2027-03", "2027-03-15T15:00", None),
        ("EUR/CNH:2027-05", "2027-01-05T10:00", None),
    ],
)
def test_trading_day_of_a_moment(venues, month, at, day):
    session = venues.session(venues.contract(f"HKEX:{month}"), hong_kong(at))
    assert session.phase == ("open" if day else "closed")
    assert str(session.trading_day) == str(day)


@pytest.mark.parametrize(
    ("order", "codes"),
    [
        (limit(), []),
        (limit(duration=Duration.GTC), []),
        (limit(price=Decimal("7.10005")), ["tick"]),
        (limit(duration=Duration.WEEK), ["duration"]),
        (limit(duration=None), ["duration"]),
        (limit(type=OrderType.MARKET, price=None), ["order-type"]),
        (limit(type=OrderType.BLOCK), ["order-type"]),
        (limit("HKEX:USD/CNH:2026-12"), ["session"]),
        (limit("HKEX:USD/CNH:2027-05"), ["symbol"]),
        (limit("HKEX:USD/CNH:2027-13"), ["symbol"]),
    ],
)
def test_order_against_the_specifications(venues, order, codes):
    assert [v.code for v in venues.check(order, hong_kong("2027-01-05T10:00"))] == codes


@pytest.mark.parametrize(
    ("terms", "end"),
    [
        ({}, "2027-01-06T18:30"),
        ({"duration": Duration.GTC}, "2027-03-15T11:00"),
        ({"duration": Duration.GTD, "until": hong_kong("2027-02-01T09:00")}, "2027-02-01T09:00"),
        ({"duration": Duration.GTD, "until": hong_kong("2027-04-01T09:00")}, "2027-03-15T11:00"),
    ],
)
def test_evening_order_ends_with_its_trading_day_or_its_month(venues, terms, end):
    market = venues.market(venues.contract(MARCH), hong_kong("2027-01-05T20:00"))
    assert venues["HKEX"].expiry(limit(**terms), market) == hong_kong(end)
