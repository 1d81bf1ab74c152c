from datetime import UTC, datetime
from decimal import Decimal

import pytest

from terminal.api.practice import Publish
from terminal.core.orders import Duration, Effect, OrderType, Side, Status
from terminal.desk.limits import Measure
from terminal.ui.trading.ticket import Ticket


@pytest.fixture
async def ticket(bench, show, hands):
    ticket = await show(Ticket(bench), 300, 420)
    hands.enter(ticket.form.lots, "10")
    return ticket


def choose(choice, value):
    choice.setCurrentIndex(choice.values.index(value))


async def test_keys_alone_send_once_however_long_enter_is_held(ticket, hands, orders, until):
    assert not ticket.violations.text()
    hands.press("Tab", "Tab", "Up", "Up", "Up")  # from the bid, two ticks up to the offer
    assert ticket.figures.text().splitlines() == [
        "Value 15,001,000 JPY",
        "Margin +600,000 JPY, leaving 9,400,000",
    ]
    hands.hold_enter()
    hands.press("Return")
    hands.click(ticket.send_button)
    assert [item.status for item in orders()] == [Status.SENDING]
    await until(lambda: "10 filled at 150.010" in ticket.outcome.text())
    hands.press("Ctrl+R", "Return")
    assert len(orders()) == 2


async def test_every_fault_is_shown_with_its_rule_and_field(ticket, exchange, hands, orders, until):
    hands.enter(ticket.form.price, "１５０．００３")
    assert "150.000 or 150.005 (TFX Outline I.1(2)④)" in ticket.violations.text()
    exchange.publish(Publish(symbol="TFX:USD/JPY", max_order=5))
    await until(lambda: "at most 5 lots" in ticket.violations.text())
    assert [f.property("tone") for f in (ticket.form.lots, ticket.form.price)] == ["error"] * 2
    hands.press("Return")
    assert not orders() and not ticket.send_button.isEnabled()


async def test_warning_is_confirmed_and_enter_alone_declines(
    ticket, bench, limit, hands, answer, orders, until
):
    limit(Measure.ORDER_LOTS, 5, blocks=False)
    hands.enter(ticket.form.price, "149.99")
    hands.press("Return")
    dialog = await answer(bench, "Do not send")
    assert "largest order is 5" in dialog.text.text() and dialog.buttons[1].isDefault()
    await until(ticket.send_button.isEnabled)
    assert not orders()
    hands.click(ticket.send_button)
    await answer(bench, "Send anyway")
    await until(lambda: [item.status for item in orders()] == [Status.WORKING])


async def test_consent_does_not_cover_a_warning_that_came_later(
    ticket, bench, limit, hands, answer, orders, until
):
    limit(Measure.ORDER_LOTS, 5, blocks=False)
    hands.enter(ticket.form.price, "140")
    hands.press("Return")
    await until(lambda: bench.dialogs)
    limit(Measure.DISTANCE, 2, blocks=False)
    await answer(bench, "Send anyway")
    assert "from the market" in (await answer(bench, "Do not send")).text.text()
    assert not orders()


async def test_supervisor_overrides_a_firm_limit(
    ticket, bench, limit, hands, answer, orders, until
):
    limit(Measure.ORDER_LOTS, 5, blocks=True)
    hands.enter(ticket.form.price, "149.99")
    hands.click(ticket.send_button)
    await answer(bench, "Override once")
    (await until(lambda: bench.dialogs))[0].field.setText("supervisor")
    await answer(bench, "OK")
    await until(lambda: [item.status for item in orders()] == [Status.WORKING])


async def test_if_done_oco_is_checked_before_either_goes(ticket, bench, hands, orders, until):
    form = ticket.form
    bench.set_account("C2")
    hands.enter(form.price, "150.01")
    choose(form.follow, OrderType.OCO)
    hands.enter(form.follow_price, "151")
    hands.enter(form.follow_trigger, "149.001")
    hands.press("Return")
    assert not orders() and form.follow_trigger.property("tone") == "error"
    hands.enter(form.follow_trigger, "149")
    assert "Needs Kawase" in ticket.notice.text()
    hands.press("Return")
    first, second = orders()
    await until(lambda: (first.status, second.status) == (Status.FILLED, Status.WORKING))
    assert (second.request.side, second.request.effect) == (Side.SELL, Effect.CLOSE)


async def test_gtd_ends_in_exchange_time(ticket, hands, orders):
    choose(ticket.form.duration, Duration.GTD)
    hands.enter(ticket.form.price, "149")
    hands.enter(ticket.form.until, "soon")
    assert "Write the year first" in ticket.violations.text()
    hands.enter(ticket.form.until, "2027-01-08 15:00")
    hands.press("Return")
    assert orders()[0].request.until == datetime(2027, 1, 8, 6, tzinfo=UTC)


async def test_closed_market_offers_to_hold(ticket, bench, clock, hands, orders):
    form = ticket.form
    assert form.hold.isHidden() and form.effect.isHidden() and OrderType.MARKET in form.type.values
    clock.set(datetime.fromisoformat("2026-12-19T12:00:01+09:00"))  # a Saturday
    hands.enter(form.price, "149")
    assert "is closed" in ticket.violations.text() and OrderType.MARKET not in form.type.values
    form.hold.setFocus()
    hands.press("Space", "Return")
    assert [item.status for item in orders()] == [Status.WAITING]


async def test_another_product_does_not_inherit_the_price(ticket, bench, hands):
    hands.enter(ticket.form.price, "150")
    assert ticket.form.price.value() == Decimal(150)
    bench.set_symbol("TFX:EUR/JPY")
    assert ticket.form.price.value() is None and not ticket.send_button.isEnabled()
