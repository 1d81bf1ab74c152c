"""Strips across the top of the window, for whatever stops or endangers trading while it lasts."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from PySide6.QtWidgets import QFrame, QPushButton, QVBoxLayout, QWidget

from terminal.core.text import tr
from terminal.desk.limits import Mode
from terminal.desk.link import LinkState
from terminal.desk.narration import describe
from terminal.ui.kit import Label, Token, Workbench, row, set_tone
from terminal.ui.shell.controls import RELEASE, RETRY

_ORDERS_NAMED = 3
_LONGEST_CAUSE = 300
_PATIENT_FRAMES = 150  # a first connection gets about five seconds before it is called a fault


class Trouble(NamedTuple):
    tone: Token
    text: str
    remedy: str = ""  # a button's text
    command: str = ""


class Banners(QWidget):
    def __init__(self, bench: Workbench, problem: Callable[[], str | None]) -> None:
        """`problem` says why the built-in exchange is not running, if it is not."""
        super().__init__()
        self.troubles: list[Trouble] = []
        self._bench, self._problem, self._frames = bench, problem, 0
        self._strips = QVBoxLayout(self)
        self._strips.setContentsMargins(0, 0, 0, 0)
        self._strips.setSpacing(1)
        bench.frame.connect(self._refresh)

    def _refresh(self) -> None:
        self._frames += 1
        troubles = [*self._link(), *self._mode(), *self._books()]
        if troubles == self.troubles:
            return
        self.troubles = troubles
        for strip in self.findChildren(_Strip):
            strip.hide()
            strip.deleteLater()
        for trouble in troubles:
            self._strips.addWidget(_Strip(trouble, self._bench))

    def _link(self) -> Iterator[Trouble]:
        link = self._bench.desk.link
        if link.is_up:
            return
        cause = link.cause[:_LONGEST_CAUSE].rstrip(".")
        if problem := self._problem():
            text = tr("The practice exchange is not running: {cause}", cause=problem)
            yield Trouble(Token.ERROR, text)
        elif link.state is LinkState.REFUSED:
            text = tr("The exchange refused the sign-in: {cause}.", cause=cause)
            yield Trouble(Token.ERROR, text, tr("Sign in…"), RETRY.id)
        elif link.state is LinkState.DOWN:
            text = tr(
                "The link is down: {cause}. What is shown may be out of date. New orders are "
                "refused; cancels go when it is back.",
                cause=cause,
            )
            yield Trouble(Token.ERROR, text, tr("Try now"), RETRY.id)
        elif cause and self._frames > _PATIENT_FRAMES:
            text = tr("Not connected yet: {cause}. New orders are refused.", cause=cause)
            yield Trouble(Token.WARNING, text, tr("Try now"), RETRY.id)

    def _mode(self) -> Iterator[Trouble]:
        controls = self._bench.desk.controls
        if controls.mode is Mode.REDUCE_ONLY:
            text = tr("Reduce-only mode: only orders that reduce a position are sent.")
            yield Trouble(Token.WARNING, text, tr("Release…"), RELEASE.id)
        elif controls.mode is Mode.KILLED:
            if left := controls.uncancelled():
                named = "; ".join(str(describe(item.request)) for item in left[:_ORDERS_NAMED])
                text = tr(
                    "The kill switch is on. New orders are blocked. Not yet cancelled ({count}): "
                    "{orders}",
                    count=len(left),
                    orders=named if len(left) <= _ORDERS_NAMED else f"{named}; …",
                )
            else:
                text = tr(
                    "The kill switch is on. Its cancels are done, and new orders are blocked."
                )
            yield Trouble(Token.ERROR, text, tr("Release…"), RELEASE.id)

    def _books(self) -> Iterator[Trouble]:
        desk = self._bench.desk
        if desk.journal.problem:
            yield Trouble(Token.ERROR, str(desk.recorder.journal_trouble()))
        if breaks := len(desk.state.image.breaks):
            text = tr("Differences from the exchange's books to review: {count}.", count=breaks)
            yield Trouble(Token.WARNING, text, tr("Show the breaks"), "panel.breaks")


class _Strip(QFrame):
    def __init__(self, trouble: Trouble, bench: Workbench) -> None:
        super().__init__()
        self.setProperty("banner", True)
        set_tone(self, trouble.tone)
        line = row(Label("⚠", trouble.tone, bold=True))
        line.setContentsMargins(10, 3, 6, 3)
        line.addWidget(Label(trouble.text, wrap=True), 1)
        if trouble.remedy:
            remedy = QPushButton(trouble.remedy)
            remedy.clicked.connect(lambda: bench.commands.run(trouble.command))
            line.addWidget(remedy)
        self.setLayout(line)
