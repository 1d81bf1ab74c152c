from terminal.api.exercise import Choice
from terminal.core.accounts import AccountKind
from terminal.desk.exercise import Exercise, overdue, premiums
from tests.desk.rig import buy, sell, tokyo

FUTURE, CALL = "JPX:JGB10:2027-03", "JPX:JGB10:2027-01:C:135.00"


async def trade(rig, terminal, *orders):
    rig.quote("0.49", "0.50", symbol=CALL)
    rig.publish(FUTURE, settlement="135.40")
    await rig.run()
    for order in orders:
        assert (await terminal.place(order)).status == "filled"
    return terminal.desk.feature(Exercise)


async def test_exercise_is_checked_first_and_can_be_withdrawn_after_a_restart(rig, terminal):
    feature = await trade(rig, terminal, buy(5, "0.50", symbol=CALL))
    for lots in (0, 6):
        assert [v.code for v in feature.check(Choice.EXERCISE, "H1", CALL, lots)] == ["quantity"]
    assert await feature.instruct(Choice.EXERCISE, "H1", CALL, 2) == ()
    await terminal.restart()
    assert (terminal.net(symbol=CALL), terminal.net(symbol=FUTURE)) == (3, 2)
    feature = terminal.desk.feature(Exercise)
    assert await feature.withdraw(*feature.register.standing.values()) == ()
    await rig.run()
    assert (terminal.net(symbol=CALL), terminal.net(symbol=FUTURE)) == (5, 0)
    assert not feature.register.standing


async def test_dealer_hears_of_premium_the_coming_expiry_and_assignment(rig, terminal):
    rig.account("C1", AccountKind.CUSTOMER)
    orders = buy(5, "0.50", symbol=CALL), sell(2, "0.49", symbol=CALL, account="C1")
    feature = await trade(rig, terminal, *orders)
    await rig.move_to(tokyo("2026-12-08 15:10"))
    assert terminal.told("H1 pays 2,500,000 JPY of premium")
    assert not terminal.told("options that expire")
    await rig.move_to(tokyo("2026-12-30 09:00"))
    await rig.run(2)
    assert len(terminal.told("H1 has options that expire at 2026-12-30 16:00 JST")) == 1
    assert [h.in_the_money for h in feature.holdings()] == [True, True]
    await rig.move_to(tokyo("2026-12-30 16:00"))
    assert terminal.told(f"C1 was assigned 2 {CALL}")
    assert terminal.told(f"5 {CALL} of H1 were exercised at expiry")
    await terminal.restart()
    assert terminal.desk.books.ledgers == rig.exchange.books.ledgers
    assert not terminal.desk.state.image.breaks


async def test_customer_who_has_not_paid_the_premium_by_noon_is_overdue(rig, terminal):
    rig.account("C1", AccountKind.CUSTOMER, cash=400_000)
    await trade(rig, terminal, buy(2, "0.50", symbol=CALL, account="C1"))
    venues, ledger = terminal.desk.venues, terminal.desk.books.ledgers["C1"]
    assert [premium.amount for premium in premiums(venues, ledger)] == [-1_000_000]
    for at, owed in (("09 11:59", []), ("09 12:00", [600_000]), ("10 16:00", [600_000])):
        await rig.move_to(tokyo(f"2026-12-{at}"))
        assert [call.owed for call in overdue(venues, ledger, rig.clock.now())] == owed


async def test_on_the_last_evening_the_settlement_price_decides_not_the_market(rig, terminal):
    feature = await trade(rig, terminal, buy(1, "0.50", symbol=CALL))
    await rig.move_to(tokyo("2026-12-30 15:45"))
    rig.quote("134.50", "134.52", symbol=FUTURE)
    await rig.run()
    assert [h.in_the_money for h in feature.holdings()] == [True]  # Rule 55.2: 135.40


async def test_customer_needs_a_futures_margin_for_each_option_written(rig, terminal):
    rig.account("C1", AccountKind.CUSTOMER, cash=2_500_000)
    rig.publish(FUTURE, margin=1_000_000)
    await trade(rig, terminal, sell(2, "0.49", symbol=CALL, account="C1"))
    refused = await terminal.place(sell(1, "0.49", symbol=CALL, account="C1"))
    assert [violation.code for violation in refused.violations] == ["margin"]
