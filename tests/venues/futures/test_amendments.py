import asyncio
import json
from datetime import date, datetime
from decimal import Decimal
from itertools import pairwise, takewhile

import pytest

from terminal.cli.rehearse import rehearse
from terminal.core.orders import Duration, OrderRequest, OrderType, Side
from terminal.core.text import InputError
from terminal.files.amendments import read_amendments
from terminal.venues.editions import keep_time
from terminal.venues.options.venue import OptionsVenue
from terminal.venues.rulebooks import load_venues

USDCNH = "HKEX:USD/CNH:2027-03"
TICK = 'products."USD/CNH".tick = 0.0005'
LATER_CLOSE = "hours.standard.midweek.close = 07:15:00"


def moment(text):
    """A time in January 2027, in Hong Kong unless it says otherwise. The 5th is a Tuesday."""
    return datetime.fromisoformat(f"2027-01-{text}" + ("" if "+" in text else "+08:00"))


def order(symbol=USDCNH, price="7.1001", **terms):
    given = {"quantity": 1, "price": Decimal(price), "duration": Duration.DAY} | terms
    return OrderRequest(symbol=symbol, side=Side.BUY, **given)


def codes(venues, request, at):
    return [violation.code for violation in venues.check(request, moment(at))]


def settlements(venue, start, end):
    agenda = list(takewhile(lambda a: a.at < moment(end), venue.agenda(moment(start))))
    assert all(one.at <= other.at for one, other in pairwise(agenda))
    closes = (a for a in agenda if a.milestone == "settlement")
    return [f"{a.day:%d} at {a.at.astimezone(venue.zone):%H:%M}" for a in closes]


def test_new_tick_holds_from_the_evening_that_starts_its_trading_day(amended):
    venues = amended("HKEX", "2027-01-06", TICK)
    assert codes(venues, order(), "05T18:00") == []
    assert codes(venues, order(), "05T19:15") == ["tick"]
    assert venues["HKEX"].edition.endswith("amended from 2027-01-06")


def test_contract_has_todays_tick_and_an_expired_month_its_last(amended):
    venues = amended("HKEX", "2027-01-06", TICK)
    keep_time(venues, lambda: moment("05T10:00"))
    assert venues.contract(USDCNH).tick == Decimal("0.0001")
    keep_time(venues, lambda: moment("06T10:00"))
    assert venues.contract(USDCNH).tick == Decimal("0.0005")
    assert venues.contract("HKEX:USD/CNH:2026-12").tick == Decimal("0.0001")


def test_typhoon_days_of_two_files_add_up(amended):
    amended("HKEX", "2027-01-06", "special_holidays = [2027-01-06]")
    venues = amended("HKEX", "2027-01-06", "special_holidays = [2027-01-07]")
    contract = venues.contract(USDCNH)
    assert settlements(venues["HKEX"], "05T00:00", "09T00:00") == ["05 at 18:30", "08 at 18:30"]
    assert venues.session(contract, moment("05T20:00")).trading_day == date(2027, 1, 8)
    assert venues.session(contract, moment("06T20:00")).until == moment("08T08:30")


def test_month_whose_last_day_is_lost_to_a_typhoon_settles_at_the_next_close(amended, new_firm):
    firm = new_firm(amended("HKEX", "2027-01-18", "special_holidays = [2027-01-18]"))
    january, firm.at = "HKEX:EUR/CNH:2027-01", moment("15T10:00")
    firm.trade("H1", january, 1, "8.2")
    firm.close(january, "8.2")
    assert (firm.at, list(firm.books.ledgers["H1"].positions)) == (moment("19T10:00"), [january])
    firm.close(january, "8.3")
    assert (firm.books.ledgers["H1"].positions, firm.books.ledgers["H1"].cash) == (
        {},
        {"CNH": 5000},
    )


def test_later_close_does_not_reopen_or_settle_again_the_day_before(amended):
    venues = amended("TFX", "2027-01-06", LATER_CLOSE)
    assert settlements(venues["TFX"], "05T12:00", "07T12:00") == ["05 at 06:55", "06 at 07:15"]
    session = venues.session(venues.contract("TFX:USD/JPY"), moment("06T07:00+09:00"))
    assert (session.phase, session.until) == ("closed", moment("06T07:45+09:00"))


def test_closed_market_names_the_amended_opening(amended):
    venues = amended("TFX", "2027-01-06", "hours.standard.midweek.open = 08:30:00")
    session = venues.session(venues.contract("TFX:EUR/USD"), moment("06T06:30+09:00"))
    assert (session.phase, session.until) == ("closed", moment("06T08:20+09:00"))


@pytest.mark.parametrize(
    ("change", "end"),
    [
        ("hours.standard.friday.close = 05:00:00", "09T05:00+09:00"),
        ("special_holidays = [2027-01-06]", "06T06:55+09:00"),
    ],
)
def test_week_order_ends_by_the_coming_amendment(amended, change, end):
    venues = amended("TFX", "2027-01-06", change)
    market = venues.market(venues.contract("TFX:USD/JPY"), moment("04T10:00"))
    week = order("TFX:USD/JPY", "150", duration=Duration.WEEK)
    assert venues["TFX"].expiry(week, market) == moment(end)


def test_new_pair_is_listed_from_its_date(amended):
    venues = amended(
        "ICE",
        "2027-01-06",
        'calendars.SGD = { name = "Singapore", sources = [{ list = "SG" }] }\n'
        'products."USD/SGD" = { name = "Singapore dollar", unit = 100000, tick = 0.0001 }',
    )
    request = order("ICE:USD/SGD:2027-03", "1.3")
    assert codes(venues, request, "05T12:00") == ["symbol"]
    assert codes(venues, request, "06T12:00") == []
    assert venues.resolve("usdsgd 2027-03", moment("06T12:00")).tick_value == 10


def test_added_and_removed_holidays_move_expiries(amended):
    amended("HKEX", "2027-01-06", "calendars.hong-kong.removed = [2028-10-02]")
    amended("HKEX", "2027-01-06", "calendars.mumbai.added = [2027-03-31]")
    venues = amended("ICE", "2027-01-06", "calendars.USD.added = [2027-03-15]")
    assert venues["HKEX"].is_business_day(date(2028, 10, 2))
    assert venues.contract("HKEX:INR/USD:2027-03").last_trading_day == date(2027, 3, 25)
    assert venues.contract("ICE:EUR/GBP:2027-03").last_trading_day == date(2027, 3, 12)


def test_tfx_bank_holiday_delays_settlement(amended):
    venues = amended("TFX", "2027-01-04", "calendars.banks.added = [2027-01-07]")
    assert venues["TFX"].calendar.settlement_time(date(2027, 1, 5)) == moment("08T10:00+09:00")


def test_block_minimum_lets_blocks_be_checked(amended):
    venues = amended("HKEX", "2027-01-04", "every_product.block_minimum = 50")
    assert codes(venues, order(type=OrderType.BLOCK, quantity=50), "05T10:00") == []
    assert codes(venues, order(type=OrderType.BLOCK), "05T19:00") == [
        "block-minimum",
        "block-window",
    ]


def test_amended_options_venue_is_still_one(amended):
    venues = amended("JPX", "2027-01-06", "strikes.near = { count = 41, interval = 0.25 }")
    venue, chain = venues["JPX"], venues.contract("JPX:JGB10:2027-02:OPT")
    assert isinstance(venue, OptionsVenue)
    assert len(venue.strikes(chain, Decimal(135), moment("05T10:00"))) == 19
    assert len(venue.strikes(chain, Decimal(135), moment("06T10:00"))) == 41


def test_desk_and_exchange_cross_the_date_together(amended, tmp_path):
    venues = amended("HKEX", "2027-01-06", TICK + '\nproducts."USD/CNH".fee = 10')
    buy = {"do": "order", "account": "H1", "symbol": USDCNH, "side": "buy", "quantity": 1}
    buy |= {"type": "limit", "duration": "day"}
    quote = {"do": "quote", "symbol": USDCNH, "bids": [], "asks": [["7.1", 5]]}
    steps = [
        {"do": "clock", "at": moment("05T10:00").isoformat()},
        {"do": "account", "id": "H1", "kind": "house", "cash": {"CNH": "1000"}},
        quote,
        buy | {"id": "before", "price": "7.1001"},
        {"do": "clock", "at": moment("06T10:00").isoformat()},
        quote,
        buy | {"id": "off", "price": "7.1001"},
        buy | {"id": "on", "price": "7.1005"},
        {"do": "restart"},
        {"do": "clock", "at": moment("06T19:00").isoformat()},
    ]
    (script := tmp_path / "day.jsonl").write_text("\n".join(map(json.dumps, steps)))
    result = asyncio.run(rehearse(script, venues))
    assert [row["status"] for row in result["orders"].values()] == ["filled", "refused", "filled"]
    assert result["accounts"]["H1"]["CNH"]["fees"] == "18"


@pytest.mark.parametrize(
    ("venue", "change", "complaint"),
    [
        ("CME", "", "venue: Choose from TFX, HKEX"),
        (
            "HKEX",
            'products."USD/CNH".tik = 1',
            '"USD/CNH".tik: There is no such key. Did you mean tick?',
        ),
        ("HKEX", 'products."USD/CNH".tick = 0', "tick: This must be above 0"),
        ("HKEX", 'products."USD/CNH".tick = nan', "tick: Write a decimal number"),
        ("HKEX", 'products."USD/CNH".fee = -1', "fee: This cannot be negative"),
        ("HKEX", 'products."USD/CNH".unit = 5', "unit: This cannot change"),
        ("HKEX", "every_product.quoted_per = 10", "quoted_per: This cannot change"),
        ("HKEX", 'products."USD/CNH".expiry = "soon"', "expiry: “soon” is not one of"),
        ("HKEX", 'products."GBP/CNH".tick = 1', '"GBP/CNH".name: “GBP/CNH” is new'),
        ("HKEX", "products.usdcnh.tick = 1", "usdcnh: There is no such key. Did you mean USD/CNH?"),
        ("HKEX", "sessions.day.close = 08:00:00", "day.close: The close is not after the open"),
        ("HKEX", "sessions.day.close = 20:00:00", "day.close: This session starts before"),
        ("HKEX", "sessions.day = 5", "sessions.day: This is a table"),
        ("HKEX", 'sessions.after-hours.not_on = ["31 Dec"]', "not_on: Write a month and day"),
        ("HKEX", 'delta_limit.lots = "many"', "lots: Write a whole number"),
        ("HKEX", 'orders.limit = ["week"]', "orders.limit: “week” is not one of"),
        ("HKEX", "special_holidays = [2027-01-05]", "2027-01-05 is before the effective date"),
        ("ICE", 'calendars.EUR.sources = [{ list = "ZZ" }]', "EUR.sources: These holidays cannot"),
        (
            "ICE",
            'calendars.EUR.sources = [{ list = "utils" }]',
            "EUR.sources: These holidays cannot",
        ),
        ("ICE", 'products."USD/SGD" = { name = "x", unit = 1, tick = 1 }', "Add [calendars.SGD]"),
        ("ICE", "every_product.quarter_months = 0", "quarter_months: From 1 to 24"),
        ("TFX", 'clearing.yen_rounding = "up"', "yen_rounding: “up” is not one of"),
        ("TFX", "hours.summer.midweek.close = 09:00:00", "close: A trading day would start"),
        ("JPX", "hours.morning.close = 08:00:00", "hours.morning.close: This must come after"),
        ("JPX", "tick = ", "not valid TOML"),
    ],
)
def test_wrong_amendment_is_refused_with_file_key_and_cause(amended, venue, change, complaint):
    with pytest.raises(InputError, match=r"change-0\.toml: ") as refusal:
        amended(venue, "2027-01-06", change)
    assert complaint in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("format = 2", "newer Kawase"),
        ('venue = "ICE"', "effective: Give its first trading day"),
        ("effective = 2027-01-06", "venue: Name the exchange"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("#" * 70_000, "at most 65536 bytes"),
    ],
    ids=lambda value: value[:20],
)
def test_unreadable_file_is_refused(amended, tmp_path, text, complaint):
    (tmp_path / "rulebooks" / "a.toml").write_text(text)
    with pytest.raises(InputError, match=complaint):
        read_amendments(tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_file_as_notepad_saves_it(amended, tmp_path, encoding):
    text = f'# 呼び値の変更\r\nvenue = "hkex"\r\neffective = "2027-01-06"\r\n{TICK}\r\n'
    (tmp_path / "rulebooks" / "Tick.TOML").write_bytes(text.encode(encoding))
    (tmp_path / "rulebooks" / "._Tick.TOML").write_bytes(b"\0\5\26\7")
    assert load_venues(read_amendments(tmp_path)).contract(USDCNH).tick == Decimal("0.0005")
