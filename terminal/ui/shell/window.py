"""The main window."""

import asyncio
from collections.abc import Callable

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QFrame, QMainWindow, QVBoxLayout, QWidget

from terminal.core.text import Message, tr
from terminal.files.settings import Settings
from terminal.ui.kit import AccountPicker, Action, Label, Menu, Token, Workbench, button, icon, row
from terminal.ui.kit.style import apply_theme
from terminal.ui.kit.workbench import saved_theme
from terminal.ui.shell import features, menus, preferences
from terminal.ui.shell.alerts import Alerts
from terminal.ui.shell.banners import Banners
from terminal.ui.shell.controls import RETRY, ModeSwitches
from terminal.ui.shell.docks import Docks
from terminal.ui.shell.leaving import may_leave
from terminal.ui.shell.practice import PracticeBar
from terminal.ui.shell.status import Mark, StatusBar
from terminal.ui.shell.workspaces import Workspaces

QUIT = Action("window.quit", Message("Quit"), "Ctrl+Q", Menu.FILE)


class MainWindow(QMainWindow):
    """It can be shown at once, and is filled by `attach` when there is a desk."""

    def __init__(self, settings: Settings, *, practice: bool = True) -> None:
        apply_theme(saved_theme(settings))
        super().__init__()
        self.left = asyncio.Event()  # the dealer is done with this window
        self.bench: Workbench | None = None
        self._settings, self._practice = settings, practice
        self._leaving = False
        self.setWindowTitle("Kawase")
        self.setWindowIcon(icon("kawase"))
        starting = Label(tr("Kawase is starting…"), Token.MUTED, size="large")
        starting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setCentralWidget(starting)
        saved = settings.get("geometry", "").encode(errors="replace")
        if not self.restoreGeometry(QByteArray.fromBase64(saved)):
            self.setGeometry(self.screen().availableGeometry())
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def attach(
        self,
        bench: Workbench,
        problem: Callable[[], str | None] = lambda: None,
        retry: Callable[[], object] | None = None,
    ) -> None:
        """`problem` says why the built-in exchange has stopped, and `retry` signs in again."""
        self.bench, bench.window = bench, self
        self.addActions([binding.trigger for binding in bench.commands.reachable()])
        bench.commands.added.connect(self.addAction)
        link, centre = bench.desk.link, QWidget()
        centre.setObjectName("chrome")
        self.docks = Docks(bench, features.panels(), centre)
        bench.opener = self.docks.open
        self.switches, self.replay = ModeSwitches(bench), PracticeBar(bench)
        self.workspaces = Workspaces(bench, self.docks)
        menus.install(bench, self.docks)
        preferences.install(bench)
        features.install(bench)
        bench.commands.add(RETRY, retry or link.retry, enabled=lambda: not link.is_up)
        bench.commands.add(QUIT, self.close)
        self.banners, self.status = Banners(bench, problem), StatusBar(bench)
        self.alerts = Alerts(bench, centre)
        lines = QVBoxLayout(centre)
        lines.setContentsMargins(0, 0, 0, 0)
        lines.setSpacing(0)
        for widget in (self.banners, self.replay):
            lines.addWidget(widget)
        lines.addWidget(self.docks.manager, 1)
        self.setMenuWidget(self._top_bar(bench))
        self.setCentralWidget(centre)
        self.setStatusBar(self.status)
        self.workspaces.resume()
        self._show_kind()
        bench.frame.connect(self._show_kind)
        bench.tick()

    def remember(self) -> None:
        """Puts the window's place and its panels in the settings."""
        self._settings.set("geometry", bytes(self.saveGeometry().toBase64().data()).decode())
        if self.bench:
            self.workspaces.remember()

    def closeEvent(self, event: QCloseEvent) -> None:
        """The window stays until its owner, who waits on `left`, has closed the desk."""
        event.ignore()
        if self.bench is None:
            self.left.set()
        elif not self._leaving:
            self._leaving = True
            self.bench.spawn(self._leave(self.bench))

    async def _leave(self, bench: Workbench) -> None:
        try:
            if await may_leave(bench):
                self.left.set()
        finally:
            self._leaving = False

    def _top_bar(self, bench: Workbench) -> QWidget:
        self.menu_bar, self.mark = menus.MenuBar(bench, self.docks), Mark()
        self.account = AccountPicker(bench)
        self.account.setMinimumContentsLength(16)
        self.account.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        find = button(bench.commands[menus.PALETTE.id])
        find.setIcon(icon("search"))
        find.setObjectName("find")
        self._top = QFrame()
        self._top.setObjectName("top")
        line = row(find, None, Label(tr("Account"), Token.MUTED), self.account)
        line.setStretch(1, 1)
        line.insertWidget(0, self.menu_bar, 0, Qt.AlignmentFlag.AlignVCenter)
        for widget in (self.mark, self.switches):
            line.addSpacing(10)
            line.addWidget(widget)
        line.setContentsMargins(2, 3, 5, 4)
        self._top.setLayout(line)
        return self._top

    def _show_kind(self) -> None:
        welcome = self.bench.desk.link.welcome if self.bench else None
        practice = welcome.practice if welcome else self._practice
        if self._top.property("practice") != practice:
            self._top.setProperty("practice", practice)
            self._top.style().polish(self._top)
            self.mark.show_kind(practice)
            self.status.mark.show_kind(practice)
            self.menu_bar.menus[Menu.PRACTICE].menuAction().setVisible(practice)
