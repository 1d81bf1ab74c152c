"""Orders and what becomes of them, at a broker that checks every message against the standard."""

from decimal import Decimal

import pytest

from terminal.api.commands import PlaceOrder
from terminal.core.orders import Duration, OrderType, Side, Status
from terminal.core.violations import Code
from terminal.gateways.fix.fields import Draft, UnusableError
from tests.gateways.fix.broker import DIALECT, USDJPY, buy, has
from tests.gateways.peers import until

both = pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
# A fill, a correction and a bust, as each version says them.
KINDS = {
    "FIX.4.2": ("20=0|150=2", "20=2|150=2", "20=1|150=2"),
    "FIX.4.4": ("150=F", "150=G", "150=H"),
}
OWN_DIALECT = """
durations = ["day", "week", "ic"]
[market_data]
[symbols]
"TFX:USD/JPY" = { 55 = "USDJPY", 207 = "XTFF", units = 10000 }
"HKEX:USD/CNH" = { 55 = "CUS", 167 = "FUT" }
[accounts]
H1 = { 1 = "ACC-1", closing = "designated" }
[tags.header]
50 = "DESK7"
[tags.order]
5001 = "A;1=B"
"""


def standing(terminal):
    books = terminal.desk.books
    fills = (x for x in books.fills.values() if x.id not in books.image.reversed_fills)
    return [(fill.quantity, str(fill.price)) for fill in fills]


@both
async def test_profile_gives_the_dialect_and_each_order_has_the_standards_values(site, version):
    broker, terminal = await site.pair(version, OWN_DIALECT)
    stop = {"type": OrderType.TRIGGER_LIMIT, "trigger": Decimal("151.000")}
    await terminal.place(buy(2, "149.000", duration=Duration.WEEK), Status.WORKING)
    await terminal.place(buy(1, "151.005", **stop), Status.WORKING)
    await broker("quote USDJPY 150.000 150.010 500000")
    market = buy(3, type=OrderType.MARKET, side=Side.SELL, duration=Duration.IC)
    await terminal.place(market, Status.FILLED)
    await terminal.place(buy(1, "7.1000", symbol="HKEX:USD/CNH:2027-03"), Status.WORKING)

    week, trigger, sale, future = broker.got("D")
    has(week, "1=ACC-1|55=USDJPY|207=XTFF|54=1|38=20000|40=2|44=149.000|21=1|77=O|50=DESK7")
    has(week, "59=6|126=20261218-21:00:00.000|60=20261215-01:00:00.000")  # Saturday 06:00 in Tokyo
    has(trigger, "40=4|99=151.000|44=151.005|59=0|126=")
    has(sale, "54=2|38=30000|40=1|44=|59=3")
    has(future, "55=CUS|167=FUT|200=202703|38=1")
    assert week[5001] == "A;1=B"
    assert terminal.net() == -3


@both
async def test_each_kind_of_rejection_ends_the_order_with_the_brokers_reason(site, version):
    broker, terminal = await site.pair(version)
    for treatment, words in (
        ("reject", "Over the credit limit (OrdRejReason 3)"),
        ("unsupported", "(BusinessRejectReason 3)"),
        ("invalid", "(RefTagID 55, SessionRejectReason 5)"),
    ):
        await broker(f"treat D {treatment}")
        (why,) = (await terminal.place(buy(1, "150.010"), Status.REJECTED)).violations
        assert words in str(why.message)
    assert len(broker.faults) == 1  # the Reject that it was told to send
    broker.faults.clear()
    assert (len(broker.got("D")), terminal.net(), terminal.desk.books.live) == (3, 0, {})


@both
async def test_order_whose_cancel_or_reduction_is_rejected_works_on_and_fills(site, version):
    broker, terminal = await site.pair(version)
    item = await terminal.place(buy(5, "149.000"), Status.WORKING)
    await broker("treat G reject", "treat F reject")
    terminal.desk.orders.amend(item.id, quantity=3)
    await terminal.told("Not now (CxlRejReason 2)")
    assert item.working == 5
    terminal.desk.orders.cancel(item.id)
    await until(lambda: broker.got("F"))
    name = broker.got("D")[0][11]
    has(broker.got("G")[0], f"41={name}|37=R1|38=3|44=149.000")
    has(broker.got("F")[0], f"41={name}|37=R1|38=5|54=1|55=USDJPY")
    await broker(f"fill {name} 5 149.000")
    await until(lambda: item.status is Status.FILLED)
    assert terminal.net() == 5


@both
async def test_fill_correction_and_bust_are_each_booked_once(site, version):
    broker, terminal = await site.pair(version)
    await terminal.place(buy(10, "149.000"), Status.WORKING)
    order, (fill, correction, bust) = f"11={broker.got('D')[0][11]}", KINDS[version]
    for report, expected in (
        (f"{fill}|17=X1|39=1|32=4|31=149.000|14=4", [(4, "149.000")]),
        (f"{fill}|17=X2|32=6|31=148.995|14=10", [(4, "149.000"), (6, "148.995")]),
        (f"{correction}|17=X3|19=X1|32=3|31=148.990|14=9", [(6, "148.995"), (3, "148.990")]),
        (f"{bust}|17=X4|19=X2|32=6|31=148.995|14=3", [(3, "148.990")]),
        (f"{bust}|17=X5|19=X3|32=3|31=148.990|14=0", []),
    ):
        await broker.report(f"{order}|{report}")
        await broker.report(f"{order}|{report}", resent=True)
        await terminal.caught_up(broker)
        assert standing(terminal) == expected
        assert terminal.net() == sum(lots for lots, _ in expected)


async def test_fill_before_any_acknowledgement_and_an_unasked_cancel_are_followed(site):
    broker, terminal = await site.pair()
    await broker("treat D ignore")
    item = terminal.desk.orders.submit(buy(5, "149.000"))
    await until(lambda: broker.got("D"))
    order = f"11={broker.got('D')[0][11]}"
    await broker.report(f"{order}|17=X1|150=F|39=1|32=2|31=149.000|14=2")
    await broker.report(f"{order}|17=X2|150=0|39=0")
    await broker.report(f"{order}|17=X3|150=4|39=4|14=2")
    await until(lambda: item.status is Status.CANCELLED)
    assert (item.filled, terminal.net()) == (2, 2)


async def test_lots_that_only_a_status_tells_of_are_booked_once_at_the_implied_price(site):
    broker, terminal = await site.pair()
    await terminal.place(buy(10, "149.000"), Status.WORKING)
    order = f"11={broker.got('D')[0][11]}|39=1"
    await broker.report(f"{order}|17=X1|150=F|32=2|31=149.000|14=2")
    await broker.report(f"{order}|17=0|150=I|14=4|6=148.995")
    await terminal.told("No report came for 2 lots")
    await broker.report(f"{order}|17=X2|150=F|32=2|31=148.990|14=4")
    await terminal.caught_up(broker)
    assert standing(terminal) == [(2, "149.000"), (2, "148.99")]


async def test_trade_in_an_unmapped_symbol_is_kept_until_the_profile_is_mended(site):
    broker, terminal = await site.pair()
    await broker.report("17=X1|150=F|55=EURJPY|32=7|31=160.000|58=電話注文")
    assert "“EURJPY” is not one of the profile's symbols" in await terminal.told("not been booked")
    await terminal.stop()
    terminal.profile = broker.profile(DIALECT.replace("[acc", '"TFX:EUR/JPY" = "EURJPY"\n[acc'))
    await terminal.start()
    assert terminal.net(symbol="TFX:EUR/JPY") == 7


async def test_only_what_the_profile_declares_is_offered(site):
    declared = 'order_types = ["limit"]\ndurations = ["day"]\nreplace = false\n'
    broker, terminal = await site.pair(more=declared + DIALECT)
    desk = terminal.desk
    market = desk.books.market(desk.venues.contract(USDJPY), terminal.clock.now(), "H1")
    assert desk.link.offer(market) == {OrderType.LIMIT: (Duration.DAY,)}
    refused = await terminal.place(buy(1, "149.000", duration=Duration.WEEK), Status.REFUSED)
    assert [v.code for v in refused.violations] == [Code.DURATION]

    item = await terminal.place(buy(5, "149.000"), Status.WORKING)
    desk.orders.amend(item.id, quantity=3)
    await until(lambda: len(broker.got("D")) == 2)
    has(broker.got("D")[1], "38=3")
    assert [x[35] for x in broker.heard if x[35] in "DFG"] == ["D", "F", "D"]


async def test_no_text_can_add_a_field(site):
    broker, terminal = await site.pair()
    id = "a\x0138=999\x0158=注文"
    command = PlaceOrder.model_construct(order_id=id, chain=id, request=buy(1, "149.000"))
    assert not (await terminal.gateway.send(command)).violations
    (sent,) = broker.got("D")
    assert (sent[38], sent["raw"].count("|38="), 58 in sent) == ("1", 1, False)
    for text in ("a\x0138=9", "a\n", "注文"):
        with pytest.raises(UnusableError):
            Draft().put({58: text})
