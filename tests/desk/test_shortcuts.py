"""What the desk keeps to save time must always agree with the plain computation."""

import random
from decimal import Decimal

import pytest

from terminal.api.commands import SaveAccount
from terminal.core.accounts import Account, AccountKind, Closing
from terminal.core.orders import Effect, Origin, Side
from terminal.desk.cushions import Cushions
from terminal.venues.requests import worst_case_margin
from tests.desk.rig import USDJPY, buy, order, tokyo

EURUSD, EURJPY = "TFX:EUR/USD", "TFX:EUR/JPY"
MIDS = {USDJPY: Decimal(150), EURJPY: Decimal(174), EURUSD: Decimal("1.16")}
LEVELS = {"alert": Decimal(1), "loss_cut": Decimal("0.5")}


def quote(rig, symbol, mid, lots=1000):
    contract = rig.venues.contract(symbol)
    bid = contract.round_down(mid)
    rig.quote(bid, bid + 2 * contract.tick, lots, symbol)


@pytest.mark.parametrize("seed", range(4))
async def test_order_margin_is_that_of_the_books_after_any_change(rig, seed):
    draw, names = random.Random(seed), ["C1", "C2"]
    rig.account("C1", AccountKind.CUSTOMER)
    rig.account("C2", AccountKind.CUSTOMER, closing=Closing.DESIGNATED)
    for symbol, mid in MIDS.items():
        rig.publish(symbol, margin=Decimal(50_000))
        quote(rig, symbol, mid)
    terminal = await rig.terminal()
    desk, seen = terminal.desk, set()

    def request():
        symbol, side = draw.choice(list(MIDS)), draw.choice(list(Side))
        price = MIDS[symbol] + draw.randint(-4, 6) * rig.venues.contract(symbol).tick
        terms = {"account": draw.choice(names), "effect": draw.choice(list(Effect))}
        return order(side, draw.randint(1, 9), price, symbol=symbol, **terms)

    def add_on():
        share = Decimal(draw.randint(0, 4)) / 4
        rig.operate(SaveAccount(details=Account("C1", AccountKind.CUSTOMER, add_on=share)))

    changes = [
        *[lambda: desk.orders.submit(request())] * 5,
        lambda: [desk.orders.cancel(id) for id in list(desk.state.live)[:2]],
        lambda: [desk.orders.amend(id, quantity=2) for id in list(desk.state.live)[:1]],
        lambda: desk.books.reserve("basket", [request() for _ in range(draw.randint(0, 3))]),
        lambda: rig.publish(draw.choice(list(MIDS)), margin=Decimal(draw.randint(4, 9) * 10_000)),
        lambda: quote(rig, (symbol := draw.choice(list(MIDS))), MIDS[symbol], draw.randint(1, 5)),
        add_on,
    ]
    for step in range(120):
        draw.choice(changes)()
        if step == 80:
            await rig.move_to(tokyo("2026-12-10 10:00"))
        elif draw.random() < 0.6:
            await rig.run()
        for ledger in map(desk.books.ledgers.get, names):
            seen.add(kept := desk.margin.order_margin(ledger, "JPY"))
            assert kept == worst_case_margin(desk.books, ledger, "JPY")
    assert len(seen) > 30


@pytest.mark.parametrize("seed", range(4))
async def test_account_that_rests_is_above_its_levels_wherever_prices_go(rig, seed):
    draw, mids = random.Random(seed), dict(MIDS)
    for symbol, mid in mids.items():
        rig.publish(symbol, margin=Decimal(60_000))
        quote(rig, symbol, mid)
    names = [f"K{n}" for n in range(12)]
    for name in names:
        cash = draw.randint(12, 30) * 100_000
        rig.account(name, AccountKind.CUSTOMER, cash, alert=Decimal(1))
    desk = (await rig.terminal()).desk
    cushions, resting, low = Cushions(desk.books, desk.prices), 0, 0
    desk.recorder.listeners.append(cushions.hear)
    for _ in range(150):
        symbol = draw.choice(list(mids))
        mids[symbol] *= 1 + Decimal(draw.randint(-20, 20)) / 1000
        quote(rig, symbol, mids[symbol])
        if draw.random() < 0.3:
            terms = draw.choice(names), symbol, draw.choice(list(Side)), draw.randint(1, 12)
            rig.exchange.trade(*terms, rig.exchange.depth(symbol).bid, origin=Origin.ADJUSTMENT)
        if draw.random() < 0.05:
            rig.publish(symbol, margin=Decimal(draw.randint(4, 12) * 10_000))
        await rig.run(0.1)
        cushions.follow_prices()
        for name in names:
            ratio = desk.margin.statement(desk.books.ledgers[name], "JPY").ratio
            if ratio is not None:
                assert ratio >= 1 or name in cushions.awake
                resting, low = resting + (name not in cushions.awake), low + (ratio < 1)
        for name in list(cushions.awake):
            cushions.rest(desk.books.ledgers[name])
    assert resting > 100 and low > 10


async def test_crash_cuts_more_accounts_than_one_round_looks_at(rig):
    """Each has 800,000 yen and 10 lots from 150.010: half of 600,000 is left at 145.010."""
    names = [f"K{n}" for n in range(60)]
    rig.publish(margin=Decimal(60_000))
    for name in names:
        rig.account(name, AccountKind.CUSTOMER, 800_000, **LEVELS)
    terminal = await rig.terminal()
    for name in names:
        await terminal.place(buy(10, account=name))
    rig.quote("145.010", "145.020")
    await rig.run(1)
    await terminal.desk.idle()
    assert terminal.desk.loss_cut.alerted == set(names)
    assert {rig.net(name) for name in names} == {10}
    rig.quote("145.005", "145.015")
    await rig.run(1)
    assert {rig.net(name) for name in names} == {0}
