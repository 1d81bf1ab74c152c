from decimal import Decimal

import pytest

from terminal.core.orders import Side
from terminal.practice.rfqs import announce
from terminal.ui.kit import short_symbol
from tests.ui.options.conftest import series


async def test_each_usual_shape_is_built_around_the_money(pit):
    builder, built = await pit.open("strategy"), {}
    for shape in ("Vertical", "Calendar", "Straddle", "Strangle", "Butterfly", "Option and future"):
        pit.choose(builder.shape, shape)
        built[shape] = short_symbol(builder.strategy.symbol).removeprefix("JGB10 2027-01 ")
        assert not builder.chart.grab().isNull()
    assert built == {
        "Vertical": "+C135.50 −C136.00",
        "Calendar": "−C135.50 2027-02 +C135.50",
        "Straddle": "+C135.50 +P135.50",
        "Strangle": "+P135.00 +C136.00",
        "Butterfly": "+C135.00 −2C135.50 +C136.00",
        "Option and future": "+2C135.50 2027-03 −F",
    }
    assert builder.sides[Side.BUY].text() == "Buy  -134.59 × 10"  # 2 × 0.40 - 135.39
    pit.bench.set_symbol(other := "JPX:JGB10:S:-3*2027-01:P:135.00/-1*2027-03")
    pit.bench.tick()
    assert builder.strategy.symbol == other
    pit.bench.set_symbol(series("C:135.50"))
    await pit.go("30T15:30")
    assert builder.strategy.legs[0].symbol == series("C:135.50", "02")


async def test_spread_at_a_negative_price_goes_through_ticket_and_ladder_to_its_legs(pit, bench):
    builder = await pit.open("strategy")
    for line, side in zip(builder.editor.lines, ("Sell", "Buy"), strict=False):
        pit.choose(line.side, side)
    pit.enter(builder.lots, "3")
    assert [b.text() for b in builder.sides.values()] == ["Buy  -0.17 × 20", "Sell  -0.21 × 20"]
    assert "best +510,000 · worst -990,000\nBreaks even at 135.67" in builder.figures.text()
    assert builder.chart.readout()[:2] == ("135.40", "━ Expiry +510,000")
    pit.press(builder.ticket_button)
    await pit.until(lambda: (d := bench.desk.prices.depths.get(bench.symbol)) and d.asks)
    assert bench.desk.prices.depths[bench.symbol].ask == Decimal("-0.17")
    await pit.send("filled")
    fills = await pit.open("fills")
    assert pit.cells(fills.table, "Product", "Side", "Lots", "Price") == [
        ("JGB10 2027-01 C 136.00", "Buy", "3", "0.21"),
        ("JGB10 2027-01 C 135.50", "Sell", "3", "0.38"),
        ("JGB10 2027-01 −C135.50 +C136.00", "Buy", "3", "-0.17"),
    ]


@pytest.mark.parametrize(("field", "text"), [("price", "abc"), ("lots", "-1")])
async def test_what_cannot_be_traded_is_explained_and_not_sent(pit, field, text):
    builder = await pit.open("strategy")
    pit.enter(getattr(builder, field), text)
    assert builder.violations.text()
    assert not builder.ticket_button.isEnabled()
    pit.choose(builder.editor.lines[1].kind, "Put")
    assert "not a listed strategy" in builder.violations.text()
    assert (builder.strategy, builder.chart.payoff) == (None, None)
    assert builder.shape.currentText() == "Your own legs"


async def test_request_is_sent_and_its_answer_taken(pit, quote):
    builder = await pit.open("strategy")
    pit.press(builder, "Request…")
    form = await pit.form()
    pit.enter(form.lots, "0")
    assert not form.confirm.isEnabled()
    pit.enter(form.lots, "7")
    await pit.confirm(form)
    quote(builder.strategy.symbol, "0.18", "0.20", lots=7)
    rfqs = await pit.open("rfqs")
    assert pit.cells(rfqs.table, "State", "From", "Side", "Offer") == [
        ("90 s left", "H1", "Two-way", "0.20 × 7")
    ]
    pit.click(rfqs.table, 0, "Offer")
    request = (await pit.send("filled")).request
    assert (request.side, request.quantity, str(request.price)) == ("buy", 7, "0.20")
    await pit.go("15T10:02")
    rfqs.invalidate()
    await pit.settle()
    assert pit.cells(rfqs.table, "State", "Offer") == [("Ended", "")]


async def test_another_firms_request_is_marked_in_the_chain_and_answered_with_an_order(pit):
    announce(pit.exchange, "Q7", series("P:135.50"), 5, Side.BUY)
    chain, rfqs = await pit.open("chain"), await pit.open("rfqs")
    assert [half.is_asked for half in chain.table.rows[3].halves.values()] == [False, True]
    assert pit.cells(rfqs.table, "From", "Side") == [("Others", "Buy")]
    pit.click(rfqs.table, 0, "Product")
    pit.keys("S")
    request = (await pit.send("working")).request
    assert (request.side, request.quantity, str(request.price)) == ("sell", 5, "0.50")
    rfqs.table.menu_actions[-1].trigger()
    await pit.until(lambda: not rfqs.table.rows)
