from datetime import date, datetime, timedelta
from itertools import islice

import pytest

from terminal.venues.rulebooks import rulebook
from terminal.venues.tfx.venue import Tfx

INSTANT = timedelta(microseconds=1)


def tokyo(text):
    return datetime.fromisoformat(f"{text}+09:00")


# The block window is the outline's table; matching lasts an hour longer. New York's summer time
# runs from 8 March to 1 November 2026.
@pytest.mark.parametrize(
    ("day", "pre_open", "opens", "yen_blocks_end", "cross_blocks_end"),
    [
        ("2026-03-02", "06:10", "07:10", "05:55", "05:25"),
        ("2026-03-03", "07:45", "07:55", "05:55", "05:25"),
        ("2026-03-06", "07:45", "07:55", "05:00", "04:30"),
        ("2026-03-09", "06:10", "07:10", "04:55", "04:25"),
        ("2026-03-12", "06:45", "06:55", "04:55", "04:25"),
        ("2026-10-30", "06:45", "06:55", "04:00", "03:30"),
        ("2026-11-02", "06:10", "07:10", "05:55", "05:25"),
    ],
)
def test_every_boundary_of_a_trading_day(
    venues, day, pre_open, opens, yen_blocks_end, cross_blocks_end
):
    for symbol, blocks_end in (
        ("TFX:USD/JPY", yen_blocks_end),
        ("TFX:EUR/USD-L", cross_blocks_end),
    ):
        end = tokyo(f"{day}T{blocks_end}") + timedelta(days=1)
        boundaries = [
            tokyo(f"{day}T{pre_open}"),
            tokyo(f"{day}T{opens}"),
            end,
            end + timedelta(hours=1),
        ]
        today, closed = date.fromisoformat(day), ("closed", None, False)
        states = [
            closed,
            ("pre-open", today, False),
            ("open", today, True),
            ("open", today, False),
            closed,
        ]
        for n, boundary in enumerate(boundaries):
            around = (
                venues.session(venues.contract(symbol), at) for at in (boundary - INSTANT, boundary)
            )
            assert [(s.phase, s.trading_day, s.block_window) for s in around] == states[n : n + 2]


@pytest.mark.parametrize(
    ("at", "day"),
    [
        ("2026-12-19T03:00", "2026-12-18"),  # Saturday morning is still Friday
        ("2026-12-20T12:00", None),
        ("2026-05-05T12:00", "2026-05-05"),  # Children's Day
        ("2026-01-01T03:00", "2025-12-31"),
        ("2026-01-01T12:00", None),
        ("2026-01-02T12:00", "2026-01-02"),
        ("2023-01-02T12:00", None),  # the 1st was a Sunday
        ("2028-01-03T12:00", "2028-01-03"),  # the 1st is a Saturday
    ],
)
def test_trading_day_is_not_the_calendar_day(venues, at, day):
    session = venues.session(venues.contract("TFX:USD/JPY"), tokyo(at))
    assert session.trading_day == (day and date.fromisoformat(day))


@pytest.mark.parametrize(
    ("day", "due"),
    [
        ("2026-12-14", "2026-12-16"),
        ("2026-12-17", "2026-12-21"),
        ("2026-04-28", "2026-05-01"),  # 29 April, and 4 to 6 May, are holidays
        ("2026-04-30", "2026-05-07"),
        ("2026-05-01", "2026-05-08"),
        ("2026-05-05", "2026-05-08"),
        ("2025-12-29", "2026-01-05"),  # banks close from 31 December to 3 January
        ("2025-12-30", "2026-01-06"),
    ],
)
def test_settlement_is_two_bank_days_later_at_ten(venues, day, due):
    assert venues["TFX"].calendar.settlement_time(date.fromisoformat(day)) == tokyo(f"{due}T10:00")


def test_agenda_runs_over_the_weekend(venues):
    agenda = islice(venues["TFX"].agenda(tokyo("2026-12-18T10:00")), 5)
    assert [(f"{item.at:%d %H:%M}", item.milestone, item.day.day) for item in agenda] == [
        ("19 05:30", "phase", 18),
        ("19 06:00", "settlement", 18),
        ("21 06:10", "phase", 21),
        ("21 07:10", "phase", 21),
        ("21 10:00", "payment", 21),
    ]


def test_ad_hoc_holiday_ends_the_week_early():
    calendar = Tfx(rulebook("tfx") | {"special_holidays": [date(2026, 12, 16)]}).calendar
    assert calendar.session(tokyo("2026-12-16T12:00"), cross=False).phase == "closed"
    assert calendar.end_of_week(date(2026, 12, 14), cross=False) == tokyo("2026-12-16T06:55")
