from datetime import datetime, timedelta
from decimal import Decimal
from itertools import islice, pairwise
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.core.contracts import Leg
from terminal.core.market import MarketState, Terms
from terminal.core.orders import Duration, OrderRequest, OrderType, Side
from terminal.core.text import InputError
from terminal.core.violations import Violation
from terminal.files.amendments import read_amendment
from terminal.venues.rulebooks import load_venues

FUTURE, CHAIN = "JPX:JGB10:2027-03", "JPX:JGB10:2027-03:OPT"
CALL = "JPX:JGB10:2027-03:C:135.50"
SPREAD = "JPX:JGB10:S:-1*2027-03:C:135.50/+1*2027-03:C:136.00"
OSAKA = Path(__file__).parents[3] / "docs" / "examples" / "osaka.toml"


def tokyo(text):
    return datetime.fromisoformat(f"{text}+09:00")


OPEN, PRE_OPEN = tokyo("2027-01-12T10:00"), tokyo("2027-01-12T08:30")


@pytest.fixture(scope="module")
def jpx(venues):
    return venues["JPX"]


def request(symbol=CALL, price="0.50", type="limit", duration="day", **more):
    return OrderRequest(
        symbol=symbol,
        side=Side.BUY,
        quantity=1,
        type=OrderType(type),
        price=price and Decimal(price),
        duration=duration and Duration(duration),
        **more,
    )


def market(jpx, symbol, at, terms=()):
    contract, published = jpx.contract(symbol), {each.symbol: each for each in terms}
    session = jpx.session(contract, at)
    return MarketState(contract, at, session, published.get(symbol), published=published or None)


def codes(jpx, order, at=OPEN, terms=()):
    return [v.code for v in jpx.check(order, market(jpx, order.symbol, at, terms))]


def legs(text):
    return [Leg(f"JPX:JGB10:{s}", int(n)) for n, s in (leg.split("*") for leg in text.split())]


@pytest.mark.parametrize(
    ("at", "months"),
    [
        ("2027-01-12T10:00", ["2027-02", "2027-03", "2027-06"]),
        ("2027-02-01T08:19", ["2027-03", "2027-06"]),
        ("2027-02-01T08:20", ["2027-03", "2027-04", "2027-06"]),
        ("2027-03-01T08:20", ["2027-04", "2027-05", "2027-06", "2027-09"]),
    ],
)
def test_two_quarterly_months_and_the_serial_ones_are_listed(jpx, at, months):
    chains = [c for c in jpx.contracts(tokyo(at)) if c.is_chain and c.product == "JGB10"]
    assert [chain.symbol for chain in chains] == [f"JPX:JGB10:{month}:OPT" for month in months]


@pytest.mark.parametrize(
    ("month", "last", "future"),
    [
        ("2027-01", "2026-12-30", "2027-03"),
        ("2027-03", "2027-02-26", "2027-03"),
        ("2027-04", "2027-03-31", "2027-06"),
        ("2029-05", "2029-04-27", "2029-06"),  # the 30th stands in for Showa Day
    ],
)
def test_option_stops_on_the_last_business_day_of_the_month_before(jpx, month, last, future):
    chain = jpx.contract(f"JPX:JGB5:{month}:OPT")
    assert (str(chain.last_trading_day), chain.underlying) == (last, f"JPX:JGB5:{future}")


def test_march_future_delivers_after_the_equinox_holiday(jpx):
    future = jpx.contract(FUTURE)
    days = str(future.last_trading_day), str(future.settlement_day)
    assert (*days, future.tick_value) == ("2027-03-15", "2027-03-23", 10_000)


@pytest.mark.parametrize(
    ("at", "phase", "day", "name"),
    [
        ("2027-01-12T08:19", "closed", None, "morning"),
        ("2027-01-12T08:20", "pre-open", "2027-01-12", "morning"),
        ("2027-01-12T11:00", "closed", None, "afternoon"),
        ("2027-01-12T12:30", "open", "2027-01-12", "afternoon"),
        ("2027-01-12T15:20", "pre-open", "2027-01-13", "evening"),
        ("2027-01-12T18:00", "closed", None, "morning"),
        ("2027-01-08T16:00", "open", "2027-01-12", "evening"),  # Monday is Coming of Age Day
        ("2026-12-30T16:00", "open", "2027-01-04", "evening"),
        ("2026-12-31T10:00", "closed", None, "morning"),
        ("2027-02-26T14:59", "open", "2027-02-26", "afternoon"),
        ("2027-02-26T15:30", "closed", None, None),
    ],
)
def test_trading_day_starts_the_evening_before(jpx, at, phase, day, name):
    session = jpx.session(jpx.contract(CALL), tokyo(at))
    found = session.trading_day and str(session.trading_day)
    assert (session.phase, found, session.name) == (phase, day, name)


@given(st.integers(0, 400 * 24 * 60))
def test_agenda_is_in_order_and_has_every_change_of_phase(jpx, minutes):
    at = tokyo("2026-12-01T00:00") + timedelta(minutes=minutes)
    times = [appointment.at for appointment in islice(jpx.agenda(at), 25)]
    assert all(earlier <= later for earlier, later in pairwise([at, *times]))
    for contract in jpx.contracts(at):
        assert jpx.session(contract, at).until in (None, *times)


def test_strikes_are_set_around_the_future_and_only_ever_added_to(jpx):
    june = jpx.contract("JPX:JGB10:2027-06:OPT")
    far = jpx.strikes(june, Decimal("135.49"), tokyo("2027-03-31T10:00"))
    assert far == tuple(range(130, 141))
    near = jpx.strikes(june, Decimal("138.25"), tokyo("2027-04-01T10:00"), far)
    assert near == (130, 131, 132, 133, *(n / 2 for n in range(268, 287)))


@pytest.mark.parametrize(
    ("order", "at", "expected"),
    [
        (request(), OPEN, []),
        (request(price="0.505"), OPEN, ["tick"]),
        (request(price="0"), OPEN, ["price"]),
        (request(duration=None), OPEN, ["duration"]),
        (request(duration="week"), OPEN, ["duration"]),
        (request(type="block"), OPEN, ["order-type"]),
        (request(type="market", price=None, duration=None), OPEN, []),
        (request(type="market", price=None), PRE_OPEN, ["session"]),
        (request(duration="ic"), PRE_OPEN, ["session"]),
        (request(type="at-open", price=None), PRE_OPEN, []),
        (request(type="at-open", price=None), OPEN, ["session"]),
        (request(), tokyo("2027-01-12T11:30"), ["session"]),
        (request(session="afternoon"), OPEN, []),
        (request(session="evening"), OPEN, ["session"]),
        (request(session="night"), OPEN, ["session"]),
        (request(session="afternoon", duration="ic"), OPEN, ["session"]),
        (request(session="morning", duration="gtc"), OPEN, ["duration"]),
        (request(CHAIN), OPEN, ["symbol"]),
        (request("JPX:JGB10:2027-03:C:135.25"), OPEN, ["symbol"]),
        (request("JPX:JGB10:2027-06:C:135.50"), OPEN, ["symbol"]),
        (request("JPX:JGB10:2027-04:C:135.50"), OPEN, ["symbol"]),
        (request(SPREAD, "-0.20"), OPEN, []),
        (request(SPREAD, "0"), OPEN, []),
        (request(SPREAD, "-0.205"), OPEN, ["tick"]),
        (request(SPREAD, "NaN"), OPEN, ["price"]),
    ],
)
def test_order_rules(jpx, order, at, expected):
    assert codes(jpx, order, at) == expected


def test_live_orders_need_a_listed_strike_and_a_price_within_the_limits(jpx):
    other = "JPX:JGB10:2027-03:C:136.00"
    terms = [Terms(symbol=s, band=(Decimal("0.01"), Decimal(3))) for s in (CALL, other)]
    assert codes(jpx, request(price="3.01"), terms=terms) == ["price-band"]
    assert codes(jpx, request(SPREAD, "-2.99"), terms=terms) == []
    assert codes(jpx, request(SPREAD, "-3.00"), terms=terms) == ["price-band"]
    terms.append(Terms(symbol=CHAIN, strikes=(Decimal("135.50"),)))
    assert codes(jpx, request(), terms=terms) == []
    assert codes(jpx, request(SPREAD), terms=terms) == ["symbol"]


def test_halted_future_suspends_its_bonds_options_but_the_auction_takes_orders(jpx):
    halt = Terms(symbol="JPX:JGB10:2027-06", halted=True)
    symbols = (CALL, SPREAD, FUTURE, "JPX:JGB5:2027-03:C:107.00")
    halted = [jpx.halted(jpx.contract(symbol), {halt.symbol: halt}) for symbol in symbols]
    assert halted == [True, True, False, False]
    orders = (request(), request(type="at-open", price=None), request(duration="ic"))
    assert [codes(jpx, order, terms=[halt]) for order in orders] == [[], [], ["session"]]


@pytest.mark.parametrize(
    ("order", "ends"),
    [
        (request(), "2027-01-12T15:00"),
        (request(session="evening"), "2027-01-08T18:00"),
        (request(duration="gtc"), "2027-02-26T15:00"),
        (request(duration="gtd", until=OPEN), "2027-01-12T10:00"),
    ],
)
def test_order_of_friday_evening_lasts_as_it_was_asked_to(jpx, order, ends):
    assert jpx.expiry(order, market(jpx, CALL, tokyo("2027-01-08T16:00"))) == tokyo(ends)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("-1*2027-03:C:136.00 1*2027-03:C:135.00", "135.00/136.00 call vertical"),
        ("1*2027-06:P:135.00 -1*2027-03:P:135.00", "2027-03/2027-06 135.00 put calendar"),
        ("1*2027-03:P:135.00 1*2027-03:C:135.00", "135.00 straddle"),
        ("1*2027-03:P:134.00 1*2027-03:C:136.00", "134.00/136.00 strangle"),
        ("9*2027-03:P:134.00 -18*2027-03:P:135.00 9*2027-03:P:136.00 1*2027-03", "put butterfly"),
        ("-1*2027-03 2*2027-02:C:135.00", "135.00 call with 2027-03 future (+2 -1)"),
    ],
)
def test_strategy_has_a_name_and_one_symbol_whatever_the_order_of_its_legs(venues, jpx, text, name):
    built = jpx.strategy(legs(text))
    assert name in built.name
    assert len(built.symbol) <= 100
    assert built == jpx.strategy(legs(text)[::-1]) == venues.resolve(built.symbol.lower(), OPEN)
    assert sorted(built.legs) == sorted(legs(text))


@pytest.mark.parametrize(
    "wrong",
    [
        [],
        legs("1*2027-03:C:135.00"),
        legs("1*2027-03 -1*2027-06"),
        legs("1*2027-03:C:135.00 -1*2027-06"),
        legs("1*2027-03:C:135.00 -1*2027-03:C:135.00"),
        legs("2*2027-03:C:135.00 -2*2027-03:C:136.00"),
        legs("1*2027-03:C:135.00 0*2027-03:C:136.00"),
        legs("1*2027-03:C:135.00 -1*2027-03:OPT"),
        legs("1*2027-03:C:134.00 -2*2027-03:C:135.00 1*2027-03:C:137.00"),
        [Leg(CALL, 1), Leg("JPX:JGB5:2027-03:C:136.00", -1)],
    ],
)
def test_legs_that_are_no_strategy_are_refused(jpx, wrong):
    assert isinstance(jpx.strategy(wrong), Violation)


def test_calendar_trades_only_while_both_months_do(jpx):
    spread = jpx.strategy(legs("-1*2027-03:C:135.00 1*2027-04:C:135.00"))
    times = ("2027-01-29T10:00", "2027-02-01T10:00", "2027-03-01T10:00")
    assert [jpx.session(spread, tokyo(at)).phase for at in times] == ["closed", "open", "closed"]


@pytest.mark.parametrize("text", ["JPX:JGB10:2027-03:C:135.5", "ｊｇｂ10 2027-03 call 135.500"])
def test_series_can_be_written_loosely_but_has_one_symbol(venues, text):
    assert (venues.resolve(text, OPEN).symbol, venues.find(text)) == (CALL, None)


@given(st.from_regex(r"JPX:JGB10:(S:)?[-+*/:0-9CPOT.]{0,40}", fullmatch=True))
def test_any_symbol_is_exact_or_unknown(jpx, text):
    assert (jpx.contract(text) or request(text)).symbol == text


def test_osaka_example_brings_a_night_session_finer_strikes_and_a_tighter_limit():
    osaka = load_venues([read_amendment(OSAKA)])["JPX"]
    call = osaka.contract("JPX:JGB10:2027-03:C:135.25")
    times = ("2027-01-09T05:59", "2027-01-09T06:00", "2027-01-12T08:45", "2027-01-12T15:01")
    sessions = [osaka.session(call, tokyo(at)) for at in times]
    assert [session.phase for session in sessions] == ["open", "closed", "open", "open"]
    assert str(sessions[0].trading_day) == "2027-01-12"
    assert codes(osaka, request(call.symbol)) == []
    strikes = osaka.strikes(osaka.chain(call), Decimal(135), OPEN)
    assert strikes == tuple(130 + n / 4 for n in range(41))
    assert osaka.price_limits(call, Decimal(3)) == (Decimal("0.90"), Decimal("5.10"))


def test_amendment_whose_night_runs_into_the_morning_is_refused(tmp_path):
    path = tmp_path / "late.toml"
    path.write_text(OSAKA.read_text(encoding="utf-8").replace("06:00:00", "08:30:00"))
    with pytest.raises(InputError, match=r"late\.toml: hours\..*must come after evening\.close"):
        load_venues([read_amendment(path)])
