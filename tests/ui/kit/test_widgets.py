import asyncio
from decimal import Decimal

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit, QWidget

from terminal.core.orders import Side
from terminal.core.text import InputError, Message
from terminal.ui.kit import (
    Action,
    LotsField,
    Panel,
    PriceField,
    ProductPicker,
    Theme,
    Token,
    split_price,
)


class Counter(Panel):
    refreshes = 0

    def refresh(self):
        self.refreshes += 1


class PriceCounter(Counter):
    follows_prices = True


def luminance(colour):
    """As WCAG 2 defines it."""
    parts = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in colour.getRgbF()]
    return 0.2126 * parts[0] + 0.7152 * parts[1] + 0.0722 * parts[2]


@pytest.mark.parametrize("dark", [True, False])
def test_every_text_colour_has_wcag_aa_contrast(dark):
    theme = Theme(dark)
    for name in ("text", "muted", "accent", "buy", "sell", "gain", "loss", "warning"):
        for ground in (Token.SURFACE, Token.RAISED, Token.SELECTION):
            low, high = sorted(luminance(theme.colour(t)) for t in (Token(name), ground))
            assert (high + 0.05) / (low + 0.05) >= 4.5, (name, ground)


@pytest.mark.parametrize(
    ("text", "parts"),
    [("150.125", ("150.", "12", "5")), ("1.0850", ("1.08", "50", "")), ("12", ("", "12", ""))],
)
def test_price_splits_into_big_figure_and_pips(text, parts):
    assert split_price(text) == parts


async def test_full_width_price_off_the_tick_steps_onto_it(bench):
    field = PriceField(Message("Price"), bench.contract)
    field.setText("１５０．００３")
    assert field.value() == Decimal("150.003")
    QTest.keyClick(field, Qt.Key_Up)
    assert field.text() == "150.005"
    QTest.keyClick(field, Qt.Key_PageDown)
    assert field.text() == "149.955"


async def test_lots_never_step_below_one_and_nonsense_is_explained(bench):
    field = LotsField(Message("Lots"), 3)
    QTest.keyClick(field, Qt.Key_PageDown)
    assert field.value() == 1
    field.setText("2.5")
    assert field.value() is None
    assert "whole number" in str(field.problem())


async def test_product_is_picked_by_typing_and_enter(bench, show):
    picker, picked = await show(ProductPicker(bench, bench.symbol), 200, 30), []
    picker.picked.connect(picked.append)
    picker.selectAll()
    QTest.keyClicks(picker, "eurjpy")
    QTest.keyClick(picker, Qt.Key_Return)
    assert picked == ["TFX:EUR/JPY"]


async def test_panel_is_refreshed_only_when_it_shows_and_something_changed(
    bench, show, quote, until
):
    hidden = PriceCounter(bench)
    still, moving = await show(Counter(bench)), await show(PriceCounter(bench))
    quote("TFX:EUR/JPY", "160.000", "160.010")
    await until(lambda: "TFX:EUR/JPY" in bench.desk.prices.depths)
    for _ in range(5):
        bench.tick()
    assert (hidden.refreshes, still.refreshes, moving.refreshes) == (0, 1, 2)


async def test_pinned_panel_keeps_its_product_until_it_is_unpinned(bench):
    linked, pinned = Panel(bench), Panel(bench)
    pinned.set_pinned(True)
    linked.choose_symbol("TFX:EUR/JPY")
    assert (bench.symbol, pinned.symbol) == ("TFX:EUR/JPY", "TFX:USD/JPY")
    pinned.set_pinned(False)
    assert pinned.symbol == "TFX:EUR/JPY"


async def test_change_of_account_disarms(bench):
    heard = []
    bench.disarm.connect(lambda: heard.append(bench.account))
    bench.set_account("C1")
    assert heard == ["C1"]


async def test_unusable_input_in_the_background_is_told_in_its_own_words(bench, desk):
    async def fail():
        raise InputError("orders.csv: no such file")

    await asyncio.wait([bench.spawn(fail())])
    assert str(desk.notes.recent[-1].text) == "orders.csv: no such file"


async def test_command_at_hand_follows_every_frame_and_the_rest_follow_soon(bench, show):
    both, allowed = QWidget(), []
    near, far = QLineEdit(both), QLineEdit(both)
    triggers = [
        bench.commands.add(Action("a.b", Message("B")), print, enabled=lambda: allowed, within=x)
        for x in (near, far)
    ]
    await show(both)
    near.setFocus()
    bench.tick()
    allowed.append(True)
    bench.tick(revalue=False)
    assert [trigger.isEnabled() for trigger in triggers] == [True, False]
    bench.tick()
    assert triggers[1].isEnabled()


async def test_new_prices_bring_the_frame_forward_but_not_while_an_order_leaves(
    bench, desk, monkeypatch
):
    waits = []
    bench._beat()
    bench._beat()  # in case that was half a frame
    monkeypatch.setattr(bench._timer, "start", waits.append)
    desk.prices.on_move()
    assert len(waits) == 1
    assert waits.pop() <= 8
    assert desk.orders.submit_if_clear(desk.orders.at_market("H1", bench.symbol, Side.BUY, 1))
    desk.prices.on_move()
    (wait,) = waits
    assert wait >= 8
