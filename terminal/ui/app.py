"""Runs the window: Qt's event loop, signing in, faults, signals and the settings file."""

import asyncio
import logging
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Protocol

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from terminal.core.accounts import User
from terminal.core.text import Message, tr
from terminal.desk.desk import Desk
from terminal.desk.notes import Severity
from terminal.files.credentials import Credentials
from terminal.files.folder import DataFolder
from terminal.files.profiles import Profile
from terminal.files.settings import Settings
from terminal.ui import heap
from terminal.ui.kit import Action, Menu, Workbench
from terminal.ui.kit.dialogs import Question
from terminal.ui.language import speak
from terminal.ui.loop import EventLoop
from terminal.ui.shell.leaving import may_leave
from terminal.ui.shell.window import MainWindow
from terminal.ui.signin import Choice, Doorman, Entrance, SignInDialog, ask_secret, sign_in

CONNECT = Action("link.connect", Message("Connect…"), menu=Menu.FILE)
BACK_UP = Action("data.back-up", Message("Back up the data folder…"), menu=Menu.FILE)

_SAVE_SECONDS = 3
_LONGEST_START = 10  # saves
_REPEAT_SECONDS = 5  # a fault in every frame is reported once in this time

_log = logging.getLogger(__name__)


class Workplace(Entrance, Protocol):
    """A data folder with one connection to an exchange."""

    folder: DataFolder
    profile: Profile | None

    @property
    def practice(self) -> bool: ...

    @property
    def problem(self) -> str | None: ...

    async def open(self, token: Credentials | None = None) -> Desk: ...

    async def verify(self, token: str) -> User: ...

    async def close(self) -> None: ...


def run(
    workplace: Workplace,
    settings: Settings,
    doorman: Callable[[], Doorman],
    prepare: Callable[[Profile | None], Workplace],
) -> None:
    """Returns when the dealer quits. `prepare` gives the workplace for another connection."""

    async def work() -> None:
        place, credentials = workplace, None
        while choice := await Sitting(place, settings, doorman).run(credentials):
            heap.sweep()
            place, credentials = prepare(choice.profile), choice.credentials

    application = _application()
    speak(application, settings.get("language", ""))
    with EventLoop(application) as loop:
        asyncio.set_event_loop(loop)
        loop.run_until_complete(work())


def complain(text: str) -> None:
    """Says why Kawase cannot start, to someone who has no console to read it in."""
    _application()
    Question(tr("Kawase cannot start"), text, [tr("Close")], 0).exec()


class Sitting:
    """One window on one connection, from its first paint until the desk is closed."""

    def __init__(
        self, place: Workplace, settings: Settings, doorman: Callable[[], Doorman]
    ) -> None:
        self.window = MainWindow(settings, practice=place.practice)
        self._place, self._settings, self._doorman = place, settings, doorman
        self._next: Choice | None = None
        self._saved, self._save_failed = settings.version, False
        self._reported: dict[str, float] = {}
        self._looks = 0

    async def run(self, credentials: Credentials | None = None) -> Choice | None:
        """Gives the connection that the dealer chose to go on to, if any."""
        window = self.window
        with _catching(self._report), _on_signals(window.left.set):
            window.show()
            starting = asyncio.ensure_future(self._start(credentials))
            starting.add_done_callback(lambda _: None if window.bench else window.left.set())
            started = asyncio.Event()
            tending = asyncio.ensure_future(heap.tend(started))
            try:
                while not window.left.is_set():
                    with suppress(TimeoutError):
                        await asyncio.wait_for(window.left.wait(), _SAVE_SECONDS)
                    await self._save()
                    if self._has_started():
                        started.set()
                starting.cancel()
                with suppress(asyncio.CancelledError):
                    await starting
            finally:
                tending.cancel()
                await self._finish()
        return self._next

    async def _start(self, credentials: Credentials | None) -> None:
        place = self._place
        if not await sign_in(place, self._doorman, self.window, credentials):
            return
        bench = Workbench(await place.open(), self._settings, place.verify)
        bench.commands.add(CONNECT, lambda: self._connect(bench))
        bench.commands.add(BACK_UP, lambda: self._back_up(bench))
        try:
            self.window.attach(bench, lambda: place.problem, lambda: self._retry(bench.desk))
        except Exception:
            self.window.bench = None
            await bench.close()
            raise
        if problem := self._settings.problem:
            bench.tell(problem, Severity.WARNING)
            self._settings.problem = None

    def _has_started(self) -> bool:
        bench, self._looks = self.window.bench, self._looks + 1
        return bool(bench and bench.desk.link.is_up) or self._looks >= _LONGEST_START

    async def _finish(self) -> None:
        window = self.window
        if window.bench:
            await window.bench.close()
            window.docks.manager.hideManagerAndFloatingWidgets()
        window.hide()
        await self._place.close()
        window.deleteLater()

    async def _retry(self, desk: Desk) -> None:
        if (profile := self._place.refused) is None:
            desk.link.retry()
        elif credentials := await ask_secret(profile, self._doorman(), self.window):
            await self._place.open(credentials)

    async def _connect(self, bench: Workbench) -> None:
        choice = await SignInDialog(self._doorman(), self.window).ask()
        if choice and await may_leave(bench):
            self._next = choice
            self.window.left.set()

    async def _back_up(self, bench: Workbench) -> None:
        from terminal.files.backup import back_up

        folder = self._place.folder
        text = tr("A verified copy is made while trading goes on. Where should it go?")
        choices = [tr("In the data folder"), tr("Elsewhere…"), tr("Cancel")]
        chosen = await bench.ask(tr("Back up the data folder"), text, choices)
        target = await bench.choose_folder(tr("Back up into")) if chosen == 1 else None
        if chosen == 0 or target:
            await bench.desk.recorder.flush()
            backup = await asyncio.to_thread(back_up, folder, target)
            bench.tell(backup.summary, Severity.WARNING if backup.damaged else Severity.INFO)

    async def _save(self) -> None:
        bench, settings = self.window.bench, self._settings
        if bench is None:
            return
        try:
            self.window.remember()
            if (version := settings.version) != self._saved:
                await asyncio.to_thread(settings.save)
                self._saved, self._save_failed = version, False
        except OSError as error:
            if not self._save_failed:
                text = Message("The settings cannot be saved: {cause}.", cause=error.strerror)
                bench.tell(text, Severity.WARNING)
            self._save_failed = True
        except Exception as error:
            self._report(error)

    def _report(self, error: BaseException) -> None:
        now, fault = asyncio.get_event_loop().time(), repr(error)
        self._reported = {k: at for k, at in self._reported.items() if now - at < _REPEAT_SECONDS}
        if fault in self._reported:
            return
        self._reported[fault] = now
        if self.window.bench:
            self.window.bench.desk.recorder.report(error)
        else:
            _log.error("Unexpected error", exc_info=error)


def _application() -> QApplication:
    application = QApplication.instance() or QApplication(["kawase"])
    assert isinstance(application, QApplication)
    application.setApplicationName("Kawase")
    application.setDesktopFileName("kawase")
    application.setQuitOnLastWindowClosed(False)
    return application


@contextmanager
def _catching(report: Callable[[BaseException], None]) -> Iterator[None]:
    """Whatever a slot, a thread or a task fails with is reported, on the GUI thread."""
    loop, hooks = asyncio.get_running_loop(), (sys.excepthook, threading.excepthook)

    def caught(error: BaseException | None) -> None:
        if error:
            loop.call_soon_threadsafe(report, error)

    def from_loop(_: object, context: dict[str, Any]) -> None:
        caught(context.get("exception") or RuntimeError(context["message"]))

    sys.excepthook = lambda kind, error, trace: caught(error)
    threading.excepthook = lambda arguments: caught(arguments.exc_value)
    loop.set_exception_handler(from_loop)
    try:
        yield
    finally:
        sys.excepthook, threading.excepthook = hooks
        loop.set_exception_handler(None)


@contextmanager
def _on_signals(stop: Callable[[], None]) -> Iterator[None]:
    loop = asyncio.get_running_loop()
    before = {
        number: signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    pulse = QTimer(interval=200)  # Python hears of a signal only while some Python runs
    pulse.timeout.connect(lambda: None)
    pulse.start()
    try:
        yield
    finally:
        pulse.stop()
        for number, handler in before.items():
            signal.signal(number, handler)
