"""Real terminals, each with a desk and an HTTP gateway, on a real practice exchange.

The clock stands still on a Tuesday morning in Tokyo. USD/JPY is quoted at 150.000 / 150.010.
"""

import asyncio
from contextlib import AsyncExitStack
from datetime import datetime
from decimal import Decimal

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QApplication, QPushButton

from terminal.api.commands import MoveCash, SaveAccount
from terminal.api.practice import Publish
from terminal.core.accounts import Account, AccountKind, Closing, Role, User
from terminal.core.clock import ManualClock
from terminal.desk.desk import Desk
from terminal.desk.gateway import SignInError
from terminal.desk.journal import MemoryJournal
from terminal.desk.notes import Topic
from terminal.desk.settings import DeskSettings
from terminal.files.settings import Settings
from terminal.gateways.http.gateway import HttpGateway
from terminal.practice.exchange import Exchange
from terminal.practice.server import serving
from terminal.practice.users import OPERATOR
from terminal.ui.kit import Workbench
from terminal.ui.loop import EventLoop

START = datetime.fromisoformat("2026-12-15T10:00+09:00")
USERS = {role.value: User(role.value, role) for role in Role}  # a user's token is the role's name
ACCOUNTS = (
    Account("H1", AccountKind.HOUSE, name="House"),
    Account("C1", AccountKind.CUSTOMER, name="Customer"),
    Account("C2", AccountKind.CUSTOMER, Closing.DESIGNATED, name="Designated"),
)


class Loop(EventLoop):
    """pytest-qt processes events between a test's phases, when the loop is not marked running."""

    def call_later(self, delay, callback, *args, context=None):
        return super().call_later(delay, self._as_running, callback, args, context=context)

    def _run_soon(self):
        self._as_running(super()._run_soon, ())

    def _as_running(self, callback, args):
        before = asyncio._get_running_loop()
        asyncio._set_running_loop(self)
        try:
            callback(*args)
        finally:
            asyncio._set_running_loop(before)


def pytest_asyncio_loop_factories(config, item):
    return {"qt": lambda: Loop(QApplication.instance() or QApplication([]))}


def pytest_itemcollected(item):
    """The offscreen platform warns of each thing that it cannot do."""
    item.add_marker(pytest.mark.qt_log_ignore("This plugin does not support"))


async def _until(condition, seconds=20):
    deadline = asyncio.get_running_loop().time() + seconds
    while not (result := condition()):
        assert asyncio.get_running_loop().time() < deadline, "the condition never came true"
        await asyncio.sleep(0.005)
    return result


@pytest.fixture
def until():
    """`await until(condition)` gives the condition's first true value."""
    return _until


@pytest.fixture
def clock():
    """Shared by the exchange and every desk."""
    return ManualClock(START)


@pytest.fixture
def exchange(venues, clock):
    """H1, C1 and C2 have ¥10,000,000 each. A lot of USD/JPY needs ¥60,000."""
    exchange = Exchange(venues, clock)
    for account in ACCOUNTS:
        cash = MoveCash(id=account.id, account=account.id, currency="JPY", amount=Decimal(10**7))
        for command in (SaveAccount(details=account), cash):
            assert not exchange.handle(command, OPERATOR).violations
    exchange.publish(Publish(symbol="TFX:USD/JPY", margin=Decimal(60_000)))
    exchange.set_quote(
        "TFX:USD/JPY",
        [(Decimal("150.000"), 100), (Decimal("149.995"), 200)],
        [(Decimal("150.010"), 100), (Decimal("150.015"), 200)],
    )
    return exchange


@pytest.fixture
def quote(exchange):
    """`quote("TFX:EUR/JPY", "160.000", "160.010", lots=100)`"""

    def set_quote(symbol, bid, ask, lots=100):
        exchange.set_quote(symbol, [(Decimal(bid), lots)], [(Decimal(ask), lots)])

    return set_quote


@pytest.fixture
async def new_bench(qapp, exchange, venues, clock):
    """`await new_bench("supervisor")` starts another terminal, signed in with that role."""

    async def verify(token):
        if token not in USERS:
            raise SignInError("unknown token")
        return USERS[token]

    async def start(role="dealer", settings=None):
        journal, quiet = MemoryJournal(), DeskSettings(stale_after=None, follow_clock=False)
        desk = Desk(journal.load(venues), journal, HttpGateway(url, role), clock, quiet)
        stack.push_async_callback(desk.close)
        desk.start()
        await _until(lambda: desk.link.is_up and desk.prices.flowing)
        bench = Workbench(desk, settings or Settings(), verify)
        stack.push_async_callback(bench.close)
        desks.append(desk)
        return bench

    desks = []
    async with AsyncExitStack() as stack:
        url = await stack.enter_async_context(serving(exchange, USERS))
        yield start
    for widget in qapp.topLevelWidgets():
        widget.hide()
        if widget.parent() is None and widget.windowType() != Qt.Popup:  # completers own theirs
            widget.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    notes = [note for desk in desks for note in desk.notes.recent if note.topic is Topic.FAULT]
    assert not [str(note.text) for note in notes if "Unexpected" in note.text.template]


@pytest.fixture
async def bench(new_bench):
    """A dealer's, on account H1 and USD/JPY. `bench.tick()` draws a frame at once."""
    return await new_bench()


@pytest.fixture
def desk(bench):
    return bench.desk


@pytest.fixture
def show():
    """`panel = await show(Orders(bench))` shows a widget as the active window."""
    shown = []

    async def show_widget(widget, width=900, height=600):
        shown.append(widget)
        widget.resize(width, height)
        widget.show()
        widget.activateWindow()
        await _until(widget.isActiveWindow)
        return widget

    return show_widget


@pytest.fixture
def answer():
    """`await answer(bench, "Send")` waits for a dialog, presses that button, and returns it."""

    async def press(bench, text):
        dialog = (await _until(lambda: bench.dialogs))[-1]
        next(b for b in dialog.findChildren(QPushButton) if b.text() == text).click()
        await _until(lambda: dialog not in bench.dialogs)
        return dialog

    return press


@pytest.fixture
async def window(bench, show):
    """The whole window. `bench.open_panel(name)` gives any panel of it."""
    from terminal.ui.shell.window import MainWindow

    window = MainWindow(bench.settings)
    window.attach(bench)
    return await show(window, 1366, 768)
