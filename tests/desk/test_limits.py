"""Firm limits and order margin, in the one gate."""

from dataclasses import replace
from decimal import Decimal

import pytest

from terminal.core.accounts import AccountKind, Closing
from terminal.core.contracts import Leg
from terminal.core.orders import Duration, Status
from terminal.core.violations import Code
from terminal.desk import entries
from terminal.desk.limits import Limit, Measure
from terminal.desk.orders import Consent
from tests.desk.rig import DEALER, SUPERVISOR, USDJPY, buy, sell


def limit(terminal, measure, value=0, **scope):
    limits = [*terminal.desk.state.limits, Limit(measure, Decimal(value), **scope)]
    assert terminal.desk.controls.set_limits(limits, by=SUPERVISOR) == ()


def passes(terminal, request):
    return not terminal.desk.orders.check(request).violations


@pytest.mark.parametrize("blocks", [True, False])
@pytest.mark.parametrize(
    ("measure", "value", "before", "within", "beyond"),
    [
        (Measure.ORDER_LOTS, 10, [], buy(10), buy(11)),
        (Measure.ORDER_VALUE, 15_000_000, [], buy(10, "150.000"), buy(10, "150.005")),
        (Measure.ORDER_VALUE, 15_000_000, [], sell(10), buy(10)),
        (Measure.POSITION, 10, [buy(4), buy(3, "149.000")], buy(3), buy(4)),
        (Measure.POSITION, 10, [buy(4)], sell(14), sell(15)),
        (Measure.DISTANCE, 1, [], buy(1, "148.505"), buy(1, "148.500")),  # from 150.005
        (Measure.DISTANCE, 1, [], buy(1, trigger="151.505"), buy(1, trigger="151.510")),
        (Measure.DAILY_LOSS, 999, [buy(10)], sell(10), buy(1)),  # the spread is 100 yen a lot
        (Measure.REPEATS, 2, [buy(1), buy(1)], buy(2), buy(1)),
        (Measure.MESSAGE_RATE, 2, [buy(1), buy(2)], None, buy(3)),
    ],
)
async def test_each_limit_blocks_or_warns(terminal, measure, value, before, within, beyond, blocks):
    for request in before:
        await terminal.place(request)
    limit(terminal, measure, value, blocks=blocks)
    if within:
        verdict = terminal.desk.orders.check(within)
        assert verdict.violations + verdict.warnings == ()
    unconfirmed = await terminal.place(beyond) if within else terminal.desk.orders.submit(beyond)
    assert [violation.code for violation in unconfirmed.violations] == [Code.FIRM_LIMIT]
    confirmed = await terminal.place(beyond, consent=Consent(warnings=True))
    assert (confirmed.status is Status.REFUSED) == blocks
    assert len(terminal.journaled(entries.Waived)) == (not blocks)


@pytest.mark.parametrize(("measure", "seconds"), [(Measure.MESSAGE_RATE, 1), (Measure.REPEATS, 10)])
async def test_pace_limit_passes_with_time_and_never_binds_a_cancel(
    rig, terminal, measure, seconds
):
    limit(terminal, measure, 1)
    item = await terminal.place(buy(1, "149.900"))
    terminal.desk.orders.cancel(item.id)
    await rig.run()
    assert item.status is Status.CANCELLED
    assert not passes(terminal, buy(1, "149.900"))
    await rig.run(seconds)
    assert passes(terminal, buy(1, "149.900"))


async def test_self_match_binds_only_where_the_exchange_would_match(rig):
    rig.account("MM1", AccountKind.MARKET_MAKER)
    terminal = await rig.terminal(SUPERVISOR)
    limit(terminal, Measure.SELF_MATCH)
    await terminal.place(buy(1, "150.005"))
    assert passes(terminal, sell(1, "150.005"))
    assert not passes(terminal, sell(1, "150.005", account="MM1"))
    assert passes(terminal, sell(1, "150.010", account="MM1"))


@pytest.mark.parametrize(
    ("scope", "binds"),
    [
        ({"dealer": "dealer"}, True),
        ({"dealer": "supervisor"}, False),
        ({"account": "H1"}, True),
        ({"account": "H2"}, False),
        ({"product": USDJPY}, True),
        ({"product": "TFX:USD/JPY-L"}, False),
        ({"dealer": "dealer", "account": "H1", "product": "TFX:EUR/JPY"}, False),
    ],
)
async def test_limit_binds_its_dealer_account_and_product(terminal, scope, binds):
    limit(terminal, Measure.ORDER_LOTS, 1, **scope)
    assert passes(terminal, buy(2)) != binds


async def test_hedged_account_is_limited_side_by_side(rig, terminal):
    rig.account("H2", closing=Closing.DESIGNATED)
    await rig.run()
    limit(terminal, Measure.POSITION, 10)
    await terminal.place(buy(10, account="H2"))
    assert passes(terminal, sell(10, account="H2"))
    assert not passes(terminal, sell(11, account="H2"))


@pytest.mark.parametrize("measure", [Measure.ORDER_VALUE, Measure.DISTANCE])
async def test_order_that_cannot_be_measured_is_refused(terminal, measure):
    limit(terminal, measure, 10**9)
    assert not passes(terminal, buy(1, "1.1000", symbol="TFX:EUR/GBP"))


async def test_order_for_an_account_that_is_not_loaded_is_refused(terminal):
    item = await terminal.place(buy(1, account="H9"))
    assert [violation.code for violation in item.violations] == [Code.ACCOUNT]
    assert terminal.wire.sent == []


async def test_amendment_meets_the_limits_without_counting_the_order_twice(rig, terminal):
    limit(terminal, Measure.POSITION, 10)
    item = await terminal.place(buy(8, "149.900"))
    assert terminal.desk.orders.amend(item.id, quantity=11)
    assert not terminal.desk.orders.amend(item.id, quantity=10)
    await rig.run()
    assert item.working == 10


async def test_supervisor_overrides_once_and_it_is_journaled(terminal):
    limit(terminal, Measure.ORDER_LOTS, 5)
    statuses = [
        (await terminal.place(buy(6), consent=Consent(supervisor=user))).status
        for user in (DEALER, SUPERVISOR, None)
    ]
    assert statuses == [Status.REFUSED, Status.FILLED, Status.REFUSED]
    assert [(x.by, x.override) for x in terminal.journaled(entries.Waived)] == [
        ("supervisor", True)
    ]


async def test_override_does_not_reach_the_exchanges_rules(terminal):
    limit(terminal, Measure.ORDER_LOTS, 5)
    item = await terminal.place(buy(6, "149.901"), consent=Consent(supervisor=SUPERVISOR))
    assert item.status is Status.REFUSED


async def test_override_of_one_limit_does_not_excuse_a_held_order_from_another(rig, terminal):
    parent = await terminal.place(buy(6, "149.900"))
    limit(terminal, Measure.ORDER_LOTS, 5)
    limit(terminal, Measure.POSITION, 10)
    more = await terminal.place(
        buy(6, "149.000", duration=Duration.WEEK),
        after=parent.id,
        consent=Consent(supervisor=SUPERVISOR),
    )
    rig.quote("149.890", "149.900")
    await rig.run()
    assert more.status is Status.REFUSED
    assert "could reach 12" in str(more.violations[0])


async def test_only_a_supervisor_changes_limits_and_they_survive_a_restart(rig, terminal):
    controls = terminal.desk.controls
    assert controls.set_limits([Limit(Measure.ORDER_LOTS, Decimal(9))])[0].code is Code.ROLE
    assert controls.set_limits([Limit(Measure.ORDER_LOTS, Decimal("NaN"))], by=SUPERVISOR)
    limit(terminal, Measure.ORDER_LOTS, 5)
    await rig.run()
    await terminal.restart()
    terminal.desk.controls.start_with([])
    assert not passes(terminal, buy(6))
    assert [entry.by for entry in terminal.journaled(entries.LimitsSet)] == ["supervisor"]


async def test_order_that_only_reduces_an_exceeded_position_passes(terminal):
    await terminal.place(buy(20))
    limit(terminal, Measure.POSITION, 5)
    limit(terminal, Measure.ORDER_LOTS, 5)
    assert not passes(terminal, buy(1))
    assert not passes(terminal, sell(21))
    assert (await terminal.place(sell(3))).status is Status.FILLED
    assert (await terminal.place(sell(17))).status is Status.FILLED


@pytest.mark.parametrize(
    ("kind", "details", "most"),
    [
        (AccountKind.CUSTOMER, {}, 10),
        (AccountKind.CUSTOMER, {"add_on": Decimal("0.25")}, 8),
        (AccountKind.CUSTOMER, {"professional": True}, None),
        (AccountKind.HOUSE, {}, None),
    ],
)
async def test_customer_orders_need_margin_first(rig, terminal, kind, details, most):
    rig.account("C1", kind, cash=600_000, **details)
    rig.publish(margin=Decimal(60_000))
    await rig.run()
    first = await terminal.place(buy(most or 100, "149.000", account="C1"))
    second = await terminal.place(buy(1, "149.000", account="C1"))
    assert first.status is Status.WORKING
    assert [violation.code for violation in second.violations] == ([Code.MARGIN] if most else [])


async def test_customer_short_of_margin_can_still_close(rig, terminal):
    rig.account("C1", AccountKind.CUSTOMER, cash=600_000)
    await rig.run()
    await terminal.place(buy(10, account="C1"))
    rig.publish(margin=Decimal(90_000))
    await rig.run()
    assert passes(terminal, sell(10, account="C1"))
    assert not passes(terminal, buy(1, account="C1"))


async def test_strategy_is_measured_on_each_leg(rig, terminal, monkeypatch):
    legs = (Leg("TFX:EUR/JPY", 1), Leg(USDJPY, -2))
    spread = replace(rig.venues.contract(USDJPY), symbol="TFX:SPREAD", legs=legs)
    monkeypatch.setitem(rig.venues["TFX"]._contracts, spread.symbol, spread)
    rig.account("C1", AccountKind.CUSTOMER, cash=600_000)
    rig.publish(margin=Decimal(60_000))
    await terminal.place(sell(4))
    limit(terminal, Measure.POSITION, 10, account="H1")
    limit(terminal, Measure.DISTANCE, 1)
    tried = [("H1", 3), ("H1", 4), ("C1", 5), ("C1", 6)]
    requests = [buy(lots, "1.000", symbol=spread.symbol, account=id) for id, lots in tried]
    assert [passes(terminal, request) for request in requests] == [True, False, True, False]
