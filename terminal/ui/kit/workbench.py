"""What all panels share. One is made for each window, and handed to every panel."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine, Iterable, Sequence
from dataclasses import asdict
from datetime import datetime, tzinfo
from pathlib import Path
from typing import Any

from PySide6.QtCore import QElapsedTimer, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QWidget

from terminal.core.accounts import Account, Right, User
from terminal.core.contracts import Contract
from terminal.core.events import Event
from terminal.core.text import InputError, Message, named, tr
from terminal.core.violations import Violation
from terminal.desk.desk import Desk
from terminal.desk.entries import Dispatched, Withdrawn
from terminal.desk.gateway import LinkError
from terminal.desk.notes import Severity, Topic
from terminal.files.settings import Settings
from terminal.ui.kit.commands import Commands
from terminal.ui.kit.dialogs import Prompt, Question, Text
from terminal.ui.kit.style import apply_theme
from terminal.ui.kit.theme import FONT_SIZES, Theme

Verify = Callable[[str], Awaitable[User]]  # whose token this is; raises LinkError

# In milliseconds.
_FRAME, _SHORTEST_FRAME = 50, 8  # new prices and orders bring the next frame forward
_REVALUE = 200  # money that changes more often than this cannot be read
_HEAD_START = 8  # for an order or a cancel to leave before the next frame takes the thread

_LEAVING = Dispatched, Withdrawn


def saved_theme(settings: Settings) -> Theme:
    usual = Theme()
    size = settings.get("font_size", usual.font_size)
    return Theme(
        settings.get("dark", usual.dark),
        settings.get("buy_red", usual.buy_red),
        size if size in FONT_SIZES else usual.font_size,
    )


class Workbench(QObject):
    frame = Signal()
    before_frame = Signal()  # in a turn of its own, so that a click can be served after it
    themed = Signal()
    symbol_changed = Signal(str)
    account_changed = Signal(str)
    accounts_changed = Signal()
    prefill = Signal(object)  # an OrderRequest, for the ticket
    disarm = Signal()  # the link was lost, the account changed or trading was restricted

    def __init__(self, desk: Desk, settings: Settings, verify: Verify | None = None) -> None:
        super().__init__()
        self.desk, self.settings, self.verify = desk, settings, verify
        self.commands = Commands(settings, self.spawn)
        self.theme = saved_theme(settings)
        self.window: QWidget | None = None
        self.opener: Callable[[str, dict[str, Any]], QWidget | None] = lambda name, state: None
        self.dialogs: list[QDialog] = []  # those that are open
        self.accounts: list[Account] = []
        self.account = ""  # empty until the exchange has listed some
        self.symbol = self._first_symbol()
        self.zone = self._chosen_zone()
        self._tasks: set[asyncio.Task[Any]] = set()
        self._seen = (-1, desk.link.is_up, desk.controls.mode)
        self._drawn = self.valuation = desk.prices.version  # the prices that money is shown at
        self._since_valued, self._since_frame = QElapsedTimer(), QElapsedTimer()
        self._since_valued.start()
        self._since_frame.start()
        self._has_yielded = self._is_halfway = False
        self._timer = QTimer(self, interval=_FRAME, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._beat)
        self._timer.start()
        desk.recorder.listeners.append(self._yield_to_orders)
        desk.prices.on_move = self._show_prices_soon
        apply_theme(self.theme)
        self._list_accounts()

    @property
    def contract(self) -> Contract:
        return self.desk.venues.contract(self.symbol)

    def set_symbol(self, symbol: str) -> None:
        if symbol != self.symbol and self.desk.venues.find(symbol):
            self.symbol = symbol
            self.settings.set("symbol", symbol)
            self.symbol_changed.emit(symbol)

    def set_account(self, account: str) -> None:
        if account != self.account:
            self.account = account
            self.settings.set("account", account)
            self.disarm.emit()
            self.account_changed.emit(account)

    def set_theme(self, theme: Theme) -> None:
        self.theme, self.zone = theme, self._chosen_zone()
        for name, value in asdict(theme).items():
            self.settings.set(name, value)
        apply_theme(theme)
        self.themed.emit()

    def time(self, at: datetime | None) -> str:
        """In the zone that the user chose, with the date unless it is today."""
        if at is None:
            return ""
        at, today = at.astimezone(self.zone), self.desk.clock.now().astimezone(self.zone).date()
        return f"{at:%H:%M:%S}" if at.date() == today else f"{at:%m-%d %H:%M:%S}"

    def tick(self, *, revalue: bool = True) -> None:
        """One frame. Unless `revalue`, money and the commands that are not at hand can wait."""
        desk, before = self.desk, self._seen
        version, was_up, mode = before
        if revalue:
            self.valuation = desk.prices.version
            self._since_valued.start()
        self._seen = (desk.state.version, desk.link.is_up, desk.controls.mode)
        if (was_up and not desk.link.is_up) or mode is not desk.controls.mode:
            self.disarm.emit()
        if version != desk.state.version:
            self._list_accounts()
        self.frame.emit()
        if revalue or self._seen != before:
            self.commands.update()
        else:
            self.commands.update_around(QApplication.focusWidget())

    def open_panel(self, name: str, **state: object) -> QWidget | None:
        """Shows and focuses a panel. A kind that allows many gets one more for a new state."""
        return self.opener(name, state)

    def spawn(self, work: Coroutine[Any, Any, object]) -> asyncio.Task[Any]:
        """Runs work in the background. If it fails, the dealer is told."""
        task = asyncio.ensure_future(work)
        self._tasks.add(task)
        task.add_done_callback(self._finished)
        return task

    def tell(self, text: Message, severity: Severity = Severity.INFO) -> None:
        """Shows a passing notice, which stays in the message log."""
        self.desk.notes.add(Topic.CONTROL, text, severity)

    def refused(self, violations: Iterable[Violation]) -> bool:
        """Tells of any violations, and says whether there were some."""
        found = list(violations)
        for each in found:
            text = Message("{message} ({rule})", message=each.message, rule=named(each.rule))
            self.tell(text, Severity.WARNING)
        return bool(found)

    def show(self, dialog: QDialog) -> Coroutine[Any, Any, bool]:
        """Opens it at once. Await the result: whether it was accepted. It can be shown again."""
        done: asyncio.Future[int] = asyncio.get_running_loop().create_future()
        dialog.finished.connect(lambda result: None if done.done() else done.set_result(result))
        focus = dialog.focusWidget()
        _move(dialog, self.window, focus)
        dialog.addActions([b.trigger for b in self.commands.reachable() if b.action.urgent])
        self.dialogs.append(dialog)
        dialog.open()
        # On X11, floating panels raise themselves as the main window loses the focus.
        QTimer.singleShot(150, dialog, dialog.raise_)
        return self._outcome(dialog, done, focus)

    async def ask(
        self, title: Text, text: Text, choices: Sequence[Text], default: int = 0
    ) -> int | None:
        """The index of the choice, or None if the question was dismissed."""
        question = Question(title, text, choices, default)
        await self.show(question)
        return question.chosen

    async def prompt(
        self, title: Text, name: Text, text: Text = "", *, secret: bool = False
    ) -> str | None:
        prompt = Prompt(title, name, text, secret=secret)
        return prompt.field.text().strip() if await self.show(prompt) else None

    async def choose_files(self, title: Text, kinds: str = "", *, many: bool = False) -> list[Path]:
        """`kinds` is Qt's name filter, such as `CSV (*.csv);;Excel (*.xlsx)`."""
        dialog = QFileDialog(None, str(title), self.settings.get("folder", ""), kinds)
        dialog.setFileMode(dialog.FileMode.ExistingFiles if many else dialog.FileMode.ExistingFile)
        return await self._files(dialog)

    async def choose_target(self, title: Text, name: str, kinds: str = "") -> Path | None:
        """Where to save. A name typed with no suffix gets that of the chosen kind."""
        dialog = QFileDialog(None, str(title), self.settings.get("folder", ""), kinds)
        dialog.setAcceptMode(dialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(Path(name).suffix)
        dialog.filterSelected.connect(
            lambda kind: dialog.setDefaultSuffix(kind.rpartition("*")[2].rstrip(")"))
        )
        dialog.selectFile(name)
        return next(iter(await self._files(dialog)), None)

    async def choose_folder(self, title: Text) -> Path | None:
        dialog = QFileDialog(None, str(title), self.settings.get("folder", ""))
        dialog.setFileMode(dialog.FileMode.Directory)
        return next(iter(await self._files(dialog)), None)

    async def supervisor(self) -> User | None:
        """The user, if a supervisor. Otherwise one who enters a token, or None."""
        if self.desk.user.may(Right.SUPERVISE):
            return self.desk.user
        text = tr("Only a supervisor may do this. Ask one to enter their token.")
        while self.verify:
            token = await self.prompt(tr("Supervisor's approval"), tr("Token"), text, secret=True)
            if not token:
                break
            try:
                user = await self.verify(token)
            except (LinkError, InputError) as error:
                text = tr("The token was not accepted: {cause}", cause=error)
                continue
            if user.may(Right.SUPERVISE) and user.member == self.desk.user.member:
                return user
            text = tr("{user} is not a supervisor of this firm.", user=user.name)
        return None

    async def close(self) -> None:
        self._timer.stop()
        tasks = self._tasks - {asyncio.current_task()}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    def _beat(self) -> None:
        before, self._drawn, self._has_yielded = self._drawn, self.desk.prices.version, False
        self._is_halfway = self._drawn != before and not self._is_halfway
        self._timer.start(0 if self._is_halfway else _FRAME)
        if self._is_halfway:
            self.before_frame.emit()
        else:
            self._since_frame.start()
            self.tick(revalue=self._since_valued.hasExpired(_REVALUE))

    def _show_prices_soon(self) -> None:
        if self._timer.isActive() and not (self._has_yielded or self._is_halfway):
            self._timer.start(max(0, _SHORTEST_FRAME - self._since_frame.elapsed()))

    def _yield_to_orders(self, event: Event) -> None:
        """Once a frame, so that a basket can neither hold the screen still nor hurry it."""
        if isinstance(event, _LEAVING) and not self._has_yielded and self._timer.isActive():
            self._has_yielded = True
            self._timer.start(max(_HEAD_START, _FRAME // 2 - self._since_frame.elapsed()))

    async def _outcome(self, dialog: QDialog, done: Awaitable[int], focus: QWidget | None) -> bool:
        try:
            return await done == QDialog.DialogCode.Accepted
        finally:
            self.dialogs.remove(dialog)
            dialog.hide()
            _move(dialog, None, focus)  # Python frees it with its last reference

    async def _files(self, dialog: QFileDialog) -> list[Path]:
        paths = [Path(name) for name in dialog.selectedFiles()] if await self.show(dialog) else []
        if paths:
            self.settings.set("folder", str(paths[0].parent))
        return paths

    def _finished(self, task: asyncio.Task[Any]) -> None:
        self._tasks.discard(task)
        error = None if task.cancelled() else task.exception()
        if isinstance(error, InputError):
            self.tell(Message("{cause}", cause=error), Severity.ERROR)
        elif error:
            self.desk.recorder.report(error)

    def _list_accounts(self) -> None:
        accounts = [ledger.account for ledger in self.desk.books.ledgers.values()]
        if accounts != self.accounts:
            self.accounts = accounts
            self.accounts_changed.emit()
            ids = [account.id for account in accounts]
            wanted = self.account or self.settings.get("account", "")
            self.set_account(wanted if wanted in ids else next(iter(ids), ""))

    def _first_symbol(self) -> str:
        venues = self.desk.venues
        saved = venues.find(self.settings.get("symbol", ""))
        return (saved or next(iter(venues)).contracts(self.desk.clock.now())[0]).symbol

    def _chosen_zone(self) -> tzinfo | None:
        """None is this computer's zone."""
        return None if self.settings.get("local_time", False) else next(iter(self.desk.venues)).zone


def _move(dialog: QDialog, parent: QWidget | None, focus: QWidget | None) -> None:
    """Hiding a dialog, or changing its parent, passes its focus to the next field."""
    dialog.setParent(parent, dialog.windowFlags())
    if focus:
        focus.setFocus()
