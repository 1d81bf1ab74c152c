from datetime import datetime
from decimal import Decimal

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from terminal.core.orders import Duration, OrderRequest, Side, Status
from terminal.core.text import Message
from terminal.desk.gateway import LinkError
from terminal.desk.limits import Mode
from terminal.desk.link import Link
from terminal.desk.notes import Severity, Topic
from terminal.files.settings import Settings
from terminal.gateways.http.gateway import HttpGateway
from terminal.practice.feeds.market import SimulatedMarket
from terminal.ui.kit import Menu, ProductPicker
from terminal.ui.shell import alerts, sounds
from terminal.ui.shell.layouts import TITLES
from terminal.ui.shell.window import MainWindow

CTRL_SHIFT = Qt.ControlModifier | Qt.ShiftModifier


@pytest.fixture
def bid(desk, until):
    async def place(price="149.900", duration=Duration.DAY, status=Status.WORKING):
        terms = {"symbol": "TFX:USD/JPY", "side": Side.BUY, "quantity": 2, "duration": duration}
        desk.orders.submit(OrderRequest(account="H1", price=Decimal(price), **terms))
        item = list(desk.state.instructions.values())[-1]
        await until(lambda: item.status is status)
        return item

    return place


@pytest.fixture
def cut(desk, until, monkeypatch):
    """Takes the link down, and returns what mends it."""

    async def refuse(*_):
        raise LinkError("cable cut")

    async def cut_link():
        monkeypatch.setattr(Link, "_next", refuse)
        monkeypatch.setattr(HttpGateway, "sign_in", refuse)
        await until(lambda: not desk.link.is_up)
        return monkeypatch.undo

    return cut_link


def banners(window):
    window.bench.tick()
    return " ".join(trouble.text for trouble in window.banners.troubles)


async def dialog_of(bench, until):
    dialog = (await until(lambda: bench.dialogs))[-1]
    dialog.activateWindow()
    await until(dialog.isActiveWindow)
    return dialog


async def test_window_says_where_when_and_who(window):
    status = window.status
    assert window.windowTitle() == "Kawase"
    assert window.mark.text() == status.mark.text() == "PRACTICE"
    assert status.clock.text() == "2026-12-15  10:00:00 JST"
    assert status.phase.text() == "USD/JPY: Open · closes in 20:55:00"  # 06:55 in winter
    assert status.user.text() == "dealer · Dealer"
    assert window.minimumSizeHint().width() <= 1366


async def test_live_exchange_looks_different_and_has_no_practice_menu(exchange, new_bench, show):
    welcome = exchange.welcome
    exchange.welcome = lambda user: welcome(user).model_copy(update={"practice": False})
    window = await show(MainWindow(Settings(), practice=True))
    window.attach(await new_bench())
    assert "LIVE" in window.mark.text()
    assert not window.menu_bar.menus[Menu.PRACTICE].menuAction().isVisible()


async def test_kill_key_works_over_a_dialog_and_only_a_supervisor_releases(
    window, bench, desk, bid, until, answer
):
    order = await bid()
    bench.commands.run("about.show")
    QTest.keyClick(await dialog_of(bench, until), Qt.Key_K, CTRL_SHIFT)
    await until(lambda: order.status is Status.CANCELLED)
    await answer(bench, "Close")
    assert "kill switch is on" in banners(window)
    bench.commands.run("mode.release")
    await answer(bench, "Release")
    for token, mode in (("nonsense", Mode.KILLED), ("dealer", Mode.KILLED)):
        (await until(lambda: bench.dialogs))[0].field.setText(token)
        await answer(bench, "OK")
        assert desk.controls.mode is mode
    (await until(lambda: bench.dialogs))[0].field.setText("supervisor")
    await answer(bench, "OK")
    await until(lambda: desk.controls.mode is Mode.NORMAL)
    assert banners(window) == ""


async def test_lost_link_is_announced_and_the_kill_switch_names_what_is_left(
    window, bench, bid, cut, until, answer
):
    order, disarmed = await bid(), []
    bench.disarm.connect(lambda: disarmed.append(True))
    mend = await cut()
    assert "The link is down: cable cut" in banners(window)
    assert disarmed
    QTest.mouseClick(window.switches.kill, Qt.LeftButton)
    assert "Not yet cancelled (1)" in banners(window)
    assert "149.9" in banners(window)
    window.close()
    await answer(bench, "Cancel them and leave")
    await until(lambda: bench.dialogs and "not yet confirmed: 1" in bench.dialogs[0].text.text())
    assert not window.left.is_set()
    mend()
    await until(window.left.is_set)
    assert order.status is Status.CANCELLED


async def test_closing_says_which_orders_need_kawase_and_can_leave_them(
    window, bench, bid, until, answer
):
    order = await bid(duration=Duration.GTC)
    await until(lambda: window.status.held.isVisible())
    window.close()
    assert "holds or renews 1" in (await answer(bench, "Stay")).text.text()
    assert not window.left.is_set()
    window.close()
    await answer(bench, "Leave them working")
    await until(window.left.is_set)
    assert order.status is Status.WORKING


async def test_palette_takes_letters_typed_ahead_so_that_none_reaches_the_ladder(
    window, bench, desk, until
):
    bench.open_panel("ladder")  # A arms it, and S sells
    for text, done in (
        ("audusd", lambda: bench.symbol == "TFX:AUD/USD"),
        ("mute the sounds", lambda: bench.settings.get("muted", False)),
    ):
        QTest.keyClick(window, Qt.Key_K, Qt.ControlModifier)
        keyboard = QApplication.activePopupWidget().focusWidget()  # with no turn of the loop
        QTest.keyClicks(keyboard, text)
        QTest.keyClick(keyboard, Qt.Key_Return)
        await until(done)
        window.activateWindow()
        await until(window.isActiveWindow)
    assert not desk.state.instructions


async def test_key_is_rebound_but_never_taken_from_the_kill_switch(window, bench, until):
    QTest.keyClick(window, Qt.Key_F1)
    sheet = await dialog_of(bench, until)
    sheet.table.select("mode.reduce-only")
    for refused in ("Ctrl+Shift+K", "R"):
        sheet.editor.setKeySequence(QKeySequence(refused))
        assert not sheet.assign.isEnabled()
    sheet.editor.setKeySequence(QKeySequence("Ctrl+M"))
    assert "Mute the sounds" in sheet.verdict.text()
    sheet.assign.click()
    assert bench.commands["mode.reduce-only"].shortcut() == QKeySequence("Ctrl+M")
    assert bench.commands["alert.mute"].shortcut().isEmpty()


async def test_no_two_default_keys_conflict(window, bench):
    commands = bench.commands
    assert not [id for id in commands.actions if commands.conflicts(id, commands.key(id))]


async def test_every_ready_made_workspace_opens_and_builds_only_what_shows(window, bench):
    for name in TITLES:
        bench.commands.run(f"workspace.{name}")
        slots = window.docks.opened().values()
        assert len(slots) > 3
        assert all((slot.panel is not None) == slot.isVisible() for slot in slots)


async def test_ready_made_workspace_turns_to_its_own_exchange(window, bench):
    bench.set_symbol("TFX:EUR/JPY")
    bench.commands.run("workspace.fx")
    assert bench.symbol == "TFX:EUR/JPY"
    bench.commands.run("workspace.futures")
    assert bench.symbol.startswith("HKEX:USD/CNH:")
    assert window.docks.slots["ladder#2"].build().symbol.startswith("ICE:EUR/USD:")
    bench.commands.run("workspace.fx")
    assert bench.symbol == "TFX:USD/JPY"


async def test_panels_pins_and_names_survive_a_restart(window, bench, new_bench, show, tmp_path):
    bench.open_panel("ladder", symbol="TFX:EUR/JPY")
    window.docks.slots["messages"].dock.toggleView(False)
    window.workspaces.save("<b>朝 & 夜")
    window.remember()
    bench.settings.path = tmp_path / "settings.json"
    bench.settings.save()
    again = await new_bench(settings=Settings.load(bench.settings.path))
    second = await show(MainWindow(again.settings))
    second.attach(again)
    for command in ("workspace.back-office", "own.<b>朝 & 夜"):
        assert second.docks.opened().keys() == window.docks.opened().keys()
        assert second.docks.slots["ladder#2"].build().symbol == "TFX:EUR/JPY"
        again.commands.run(command)
        again.commands.run("own.<b>朝 & 夜")


async def test_damaged_layout_gives_the_usual_one(new_bench, show):
    settings = Settings()
    settings.set("layout", {"docks": "<?xml rubbish", "panels": {"margin": 7, "gone": {}}})
    window = await show(MainWindow(settings))
    window.attach(await new_bench(settings=settings))
    assert {"watchlist", "ladder", "ticket", "margin"} <= window.docks.opened().keys()


async def test_floating_panel_comes_back_from_a_lost_monitor_and_has_the_kill_key(
    window, desk, until
):
    dock = window.docks.slots["messages"].dock
    dock.setFloating()
    floating = dock.window()
    floating.move(9000, 9000)
    window.docks.rescue()
    assert window.screen().geometry().contains(floating.geometry().center())
    floating.activateWindow()
    await until(floating.isActiveWindow)
    QTest.keyClick(floating, Qt.Key_K, CTRL_SHIFT)
    assert desk.controls.mode is Mode.KILLED


async def test_fill_shows_a_card_chimes_and_is_logged(window, bench, bid, until):
    played = []
    window.alerts.sounds.play = played.append
    await bid("150.010", status=Status.FILLED)
    await until(lambda: any(card.note.topic is Topic.FILL for card in window.alerts.cards))
    assert played == [sounds.GOOD]
    bench.tick()
    assert "Fill" in [row["Kind"] for row in bench.open_panel("messages").table.texts()]


async def test_burst_shows_three_cards_with_the_gravest_and_mute_silences_it(window, bench, desk):
    played = []
    window.alerts.sounds.play = played.append
    bench.commands.run("alert.mute")
    alerts.set_wanted(bench.settings, Topic.PRICE, alerts.CARD, False)
    desk.notes.add(Topic.REJECTION, Message("No."), Severity.ERROR)
    for n in range(50):
        desk.notes.add((Topic.FILL, Topic.PRICE)[n % 2], Message("{n}", n=n))
    bench.tick()
    assert [str(card.note.text) for card in window.alerts.cards] == ["46", "48", "No."]
    assert played == []


async def test_price_alert_goes_off_once(window, bench, desk, quote, until):
    panel = bench.open_panel("alerts")
    QTest.keyClicks(panel.price, "150.1")
    QTest.keyClick(panel.price, Qt.Key_Return)
    await until(lambda: panel.table.rows)
    quote("TFX:USD/JPY", "150.100", "150.110")
    await until(lambda: not panel.table.rows)
    told = [str(note.text) for note in desk.notes.recent if note.topic is Topic.PRICE]
    assert told == ["TFX:USD/JPY has reached 150.100."]


async def test_clock_jumps_to_the_next_open(window, bench, clock, until):
    bench.commands.run("clock.open")
    await until(lambda: clock.now() == datetime.fromisoformat("2026-12-16T07:55+09:00"))


async def test_replay_asks_for_the_pair_and_is_steered_from_its_bar(
    exchange, new_bench, show, until, answer, tmp_path
):
    SimulatedMarket(exchange, seed=1)
    bench = await new_bench()
    window = await show(MainWindow(bench.settings))
    window.attach(bench)
    path, bar, prices = tmp_path / "ticks.csv", window.replay, bench.desk.prices
    path.write_text(
        "time,bid,ask\n2026-01-05 01:00:00,170.00,170.01\n2026-01-05 01:00:09,171,172\n"
    )
    bench.spawn(bar.replay([path]))
    dialog = await dialog_of(bench, until)
    dialog.confirm.click()
    await until(lambda: "which listed currency pair" in dialog.violations.text())
    dialog.findChild(ProductPicker).set_symbol("TFX:EUR/JPY")
    await answer(bench, "Replay")
    await until(lambda: bar.pause.isEnabled() and bench.symbol == "TFX:EUR/JPY")
    bar.pause.click()
    await until(lambda: prices.replay.paused)
    bar.stop.click()
    await until(bar.isHidden)
