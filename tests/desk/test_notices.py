from datetime import date, time
from decimal import Decimal

import pytest

from terminal.api.notices import GiveNotice
from terminal.core.orders import Duration, Status
from terminal.practice.users import OPERATOR
from tests.desk.rig import USDJPY, buy, tokyo

THURSDAY = date(2026, 12, 10)


def notice(subject, **details):
    return GiveNotice(id=subject, subject=subject, symbol=USDJPY, **details)


def codes(terminal, request):
    return [violation.code for violation in terminal.desk.orders.check(request).violations]


async def test_halt_stops_orders_on_the_desk_until_trading_resumes(rig, terminal):
    rig.operate(notice("halt", remark="A system fault."))
    await rig.run()
    assert codes(terminal, buy(1, "149.000")) == ["session"]
    assert terminal.told("Trading in TFX:USD/JPY is halted. A system fault.")
    rig.operate(notice("resumption"))
    await rig.run()
    assert codes(terminal, buy(1, "149.000")) == []


async def test_new_margin_rate_applies_to_what_is_held(rig, terminal):
    await terminal.place(buy(3))
    rig.operate(notice("margin", margin=Decimal(70_000)))
    await rig.run()
    desk = terminal.desk
    assert desk.margin.statement(desk.books.ledgers["H1"], "JPY").base == 210_000


async def test_special_holiday_ends_week_orders_early_and_gtc_comes_back_after_it(rig, terminal):
    week = await terminal.place(buy(1, "149.000", duration=Duration.WEEK))
    gtc = await terminal.place(buy(1, "149.000", duration=Duration.GTC))
    rig.operate(notice("holiday", day=THURSDAY))
    await rig.run()
    rig.restart_exchange()
    await terminal.restart()
    await rig.move_to(tokyo("2026-12-10 12:00"))
    assert (terminal[week].status, terminal[gtc].status) == (Status.EXPIRED, Status.WAITING)
    assert codes(terminal, buy(1, "149.000")) == ["session"]
    await rig.move_to(tokyo("2026-12-11 07:45"))
    assert terminal[gtc].status is Status.WORKING
    assert not terminal.desk.state.image.breaks


async def test_shortened_day_moves_its_pre_open_block_window_and_close(rig, terminal):
    rig.operate(notice("hours", day=THURSDAY, hours=(time(9), time(15))))
    await rig.move_to(tokyo("2026-12-10 08:55"))
    venues = terminal.desk.venues
    day = await terminal.place(buy(1, "149.000"))
    open_ = venues.session(venues.contract(USDJPY), tokyo("2026-12-10 09:00"))
    assert (open_.until, open_.block_until) == (
        tokyo("2026-12-10 15:00"),
        tokyo("2026-12-10 14:00"),
    )
    assert day.status is Status.WORKING
    await rig.move_to(tokyo("2026-12-10 15:00"))
    assert day.status is Status.EXPIRED
    assert terminal.desk.books.ledgers["H1"].statements["JPY"].day == THURSDAY
    # The rulebook itself, which other desks start from, is as it was.
    assert rig.venues.session(venues.contract(USDJPY), tokyo("2026-12-10 16:00")).phase == "open"


@pytest.mark.parametrize(
    ("details", "cause"),
    [
        ({"day": date(2026, 12, 8), "hours": (time(9), time(15))}, "has not begun"),
        ({"day": date(2026, 12, 12), "hours": (time(9), time(15))}, "has not begun"),
        ({"day": THURSDAY, "hours": (time(7), time(15))}, "within its usual hours"),
        ({"day": THURSDAY, "hours": (time(9), time(9, 20))}, "two hours"),
        ({"day": THURSDAY}, "lacks"),
    ],
)
async def test_impossible_hours_are_refused_with_the_cause(rig, details, cause):
    [violation] = rig.exchange.handle(notice("hours", **details), OPERATOR).violations
    assert cause in str(violation)
