import pytest
from PySide6.QtCore import Qt

from terminal.api.notices import GiveNotice
from terminal.core.orders import OrderType
from terminal.ui.kit import ProductPicker
from tests.ui.options.conftest import FUTURE, series

CALL = series("C:135.50")


def shown(chain):
    table = chain.table
    return {c.id for n, c in enumerate(table.columns) if not table.view.isColumnHidden(n)}


async def test_chain_shows_quotes_position_volatility_and_greeks_around_the_money(pit):
    await pit.hold("H1", series("P:135.00"), -3, "0.27")
    chain = await pit.open("chain")
    assert pit.cells(chain.table, "C:bid", "C:offer", "Strike", "P:bid", "P:position")[2:5] == [
        ("0.66", "0.68", "135.00", "0.26", "-3"),
        ("0.38", "0.40", "▸ 135.50", "0.48", ""),
        ("0.19", "0.21", "136.00", "", ""),
    ]
    assert chain.future.text() == "JGB10 2027-03  135.400"
    # By Black: 0.39 and 15.2 days imply 3.97%, at which d is -0.087.
    volatility, call, put = pit.cells(chain.table, "C:volatility", "C:delta", "P:delta")[3]
    assert float(volatility.removesuffix("%")) == pytest.approx(3.97, abs=0.01)
    assert (call, put) == ("0.47", "-0.53")
    assert "C:gamma" not in shown(chain)
    pit.choose(chain.view, "Greeks")
    saved = chain.save_state()
    pit.choose(chain.view, "Quotes")
    chain.restore_state(saved)
    assert {"C:gamma", "P:gamma"} <= shown(chain)


async def test_click_on_an_offer_or_a_key_fills_the_ticket(pit, bench):
    chain, ticket = await pit.open("chain"), await pit.open("ticket")

    def draft():
        request = ticket.form.draft().request
        return request.symbol, request.side, str(request.price)

    pit.click(chain.table, 3, "C:offer")
    assert draft() == (CALL, "buy", "0.40")
    await pit.send("filled")
    assert pit.cells(chain.table, "C:position")[3] == ("+1",)
    chain.setFocus()
    pit.keys("Up", "Right", "S")
    assert draft() == (series("P:135.00"), "sell", "0.26")
    assert ticket.series.text() == "JGB10 2027-01 P 135.00"
    chain.setFocus()
    pit.keys("]")
    assert (chain.months.chain.symbol, chain.table.current()) == (series("OPT", "02"), None)
    picker = ticket.findChild(ProductPicker)
    assert picker.matches("ｊｇｂ５ 2027-06 put 112") == ["JPX:JGB5:2027-06:P:112.00"]
    bench.set_symbol("JPX:JGB5:2027-06:P:112.00")
    assert chain.months.chain.symbol == "JPX:JGB5:2027-06:OPT"


async def test_pre_open_shows_the_indicative_price_and_the_ticket_takes_the_exchanges_terms(pit):
    await pit.go("15T12:10")
    chain, ticket = await pit.open("chain"), await pit.open("ticket")
    pit.click(chain.table, 3, "C:offer")
    pit.enter(ticket.form.lots, "5")
    await pit.send("working")
    assert "C:indicative" in shown(chain)
    assert pit.cells(chain.table, "C:indicative")[3] == ("0.40 × 5",)
    pit.choose(ticket.form.type, "At the opening")
    assert ticket.form.session.values == [None, "afternoon"]
    pit.choose(ticket.form.session, "Only afternoon")
    request = (await pit.send("working")).request
    assert (request.type, request.session) == (OrderType.AT_OPEN, "afternoon")
    pit.press(chain.open_button)
    await pit.until(lambda: pit.cells(chain.table, "C:position")[3] == ("+10",))
    await pit.settle()
    assert "C:indicative" not in shown(chain)
    assert not chain.open_button.isVisible()


async def test_halt_of_the_future_shows_on_its_options_and_cancels_the_orders_that_asked(pit):
    chain, ticket = await pit.open("chain"), await pit.open("ticket")
    pit.click(chain.table, 3, "C:offer")
    pit.enter(ticket.form.price, "0.37")
    stays = await pit.send("working")
    ticket.form.cancel_on_halt.click()
    goes = await pit.send("working")
    await pit.do(GiveNotice(id="n", subject="halt", symbol=FUTURE))
    assert (stays.status, goes.status) == ("working", "cancelled")
    assert chain.condition.text() == "Halted"
    assert all("Halted" in side.text() for side in ticket.form.sides.values())
    assert all("Halted" in side.text() for side in (await pit.open("strategy")).sides.values())
    assert OrderType.AT_OPEN in ticket.form.type.values


async def test_shift_clicks_build_a_strategy(pit):
    chain = await pit.open("chain")
    for row, column in ((2, "C:offer"), (3, "C:bid"), (3, "C:bid"), (4, "C:offer")):
        pit.click(chain.table, row, column, Qt.ShiftModifier)
    builder = await pit.open("strategy")
    assert [ratio for _, ratio in builder.strategy.legs] == [1, -2, 1]
    assert builder.shape.currentText() == "Butterfly"
    assert builder.price.placeholderText() == "0.13"  # 0.68 - 2 × 0.38 + 0.21


async def test_greeks_are_netted_by_account_beside_the_margin_estimate(pit):
    await pit.hold("H1", CALL, 10, "0.40")
    await pit.hold("H1", FUTURE, -4, "135.40")
    await pit.hold("C1", FUTURE, 2, "135.40")
    await pit.hold("C2", series("C:135.00", "02"), 1, "1.00")
    greeks = await pit.open("greeks")
    house, customer, unpriced = pit.cells(greeks.accounts, "Product", "Delta", "Margin (estimate)")
    assert float(house[1]) == pytest.approx(10 * 0.465 - 4, abs=0.02)
    assert (customer, unpriced[0]) == (("JGB10", "+2.00", "2,000,000"), "JGB10 ⚠ unpriced: 1")
    assert pit.cells(greeks.positions, "Net") == [("+10",), ("-4",)]
    pit.click(greeks.accounts, 1)
    assert pit.cells(greeks.scan, "Gain counted", "Note")[0] == ("-2,000,000", "Worst loss")
    margin = await pit.open("margin")
    assert "estimate" in margin.banner.text()
    figures = dict(pit.cells(margin.figures.table, "Figure", "Live"))
    assert (figures["Closed P&L"], figures["Open P&L"]) == ("0", "-240,000")
    positions = await pit.open("positions")
    assert positions.open_total.text() == "Open -240,000 JPY"


async def test_price_with_no_time_value_in_its_bid_implies_no_volatility(pit, quote):
    quote(series("C:134.00"), "1.38", "1.46")  # 1.40 in the money
    quote(series("P:137.00", "02"), "1.58", "1.62")
    chain = await pit.open("chain")
    volatility, delta = pit.cells(chain.table, "C:volatility", "C:delta")[0]
    assert (volatility, float(delta)) == ("", pytest.approx(0.9, abs=0.02))
    chain.months.step(1)
    assert pit.cells(chain.table, "P:volatility", "P:delta")[-1] == ("", "-1.00")
