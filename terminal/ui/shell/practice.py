"""Steering a practice exchange: its clock, a replay of tick files, and the daily download."""

import asyncio
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QComboBox, QFrame, QLineEdit, QProgressBar

from terminal.api.base import Command
from terminal.api.practice import LoadSettlements, MoveClock, ReplayStatus, StartReplay, SteerReplay
from terminal.core.market import Phase
from terminal.core.text import Message, tr
from terminal.desk.notes import Severity
from terminal.ui.kit import (
    Action,
    FormDialog,
    Label,
    Menu,
    ProductPicker,
    Token,
    Workbench,
    button,
    row,
    set_tone,
)

REPLAY = Action("replay.start", Message("Replay tick files…"), "Ctrl+O", Menu.FILE)
PAUSE = Action("replay.pause", Message("Pause the replay"), menu=Menu.PRACTICE)
STOP = Action("replay.stop", Message("Stop the replay"), menu=Menu.PRACTICE)
LOAD = Action("download.load", Message("Load TFX's daily download…"), menu=Menu.PRACTICE)
_JUMPS = {
    Phase.PRE_OPEN: Message("Jump to the next pre-open"),
    Phase.OPEN: Message("Jump to the next open"),
    Phase.CLOSED: Message("Jump to the next close"),
}
_SPEEDS = (1, 2, 5, 10, 30, 100, 300, 1000)
_MOST_FILES = 100
_PHASES_AHEAD = 12


class PracticeBar(QFrame):
    """Shows while a replay runs, and owns the Practice menu's commands."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._desk = bench, bench.desk
        self._shown: ReplayStatus | None = None
        self._starting = True
        add = bench.commands.add
        for phase, title in _JUMPS.items():
            jump = Action(f"clock.{phase}", title, menu=Menu.PRACTICE)
            add(jump, partial(self._jump, phase), enabled=partial(self._takes, MoveClock))
        add(REPLAY, self._choose_ticks, enabled=partial(self._takes, StartReplay))
        pause = add(PAUSE, self._toggle_pause, enabled=self._is_playing, checked=self._is_paused)
        stop = add(STOP, lambda: self._send(SteerReplay(stop=True)), enabled=self._is_playing)
        add(LOAD, self._load_download, enabled=partial(self._takes, LoadSettlements))
        self.what, self.at = Label(bold=True), Label(tone=Token.MUTED)
        self.progress = QProgressBar(textVisible=False, maximum=1000)
        self.progress.setAccessibleName(tr("Progress of the replay"))
        self.speed = QComboBox()
        self.speed.setAccessibleName(tr("Speed of the replay"))
        self.speed.addItems([f"{speed}×" for speed in _SPEEDS])
        self.speed.activated.connect(
            lambda n: bench.spawn(self._send(SteerReplay(speed=_SPEEDS[n])))
        )
        self.pause, self.stop = button(pause, tr("Pause")), button(stop, tr("Stop"))
        line = row(self.what, self.at, self.progress, self.speed, self.pause, self.stop)
        line.setContentsMargins(10, 2, 6, 2)
        line.setSpacing(8)
        line.setStretch(2, 1)
        self.setLayout(line)
        self.setProperty("banner", True)
        set_tone(self, Token.ACCENT)
        self.hide()
        bench.frame.connect(self._refresh)

    async def replay(self, paths: list[Path]) -> None:
        """Says how the files are understood, and asks for what they do not say."""
        bench = self._bench
        symbol = await asyncio.to_thread(self._pair_in, paths[0])
        files = tuple(str(path.absolute()) for path in paths[:_MOST_FILES])
        text = tr(
            "The market makers will follow {files}. Product and time zone are needed only where "
            "a file does not say.",
            files=_brief([path.name for path in paths[:_MOST_FILES]]),
        )
        dialog = FormDialog(tr("Replay tick files"), tr("Replay"), text)
        product = ProductPicker(bench, only=lambda contract: contract.last_trading_day is None)
        product.setPlaceholderText(symbol or tr("The file does not say: choose one"))
        zone = QLineEdit(placeholderText=tr("The format's own, or else UTC"), maxLength=60)
        dialog.add(tr("Product"), product)
        dialog.add(tr("Time zone"), zone)
        while await bench.show(dialog):
            start = StartReplay.model_construct(
                files=files, symbol=product.symbol or None, zone=zone.text().strip() or None
            )
            if not (violations := await self._desk.request(start)):
                bench.set_symbol(product.symbol or symbol or bench.symbol)
                return
            dialog.violations.set_violations(violations)
            product.setFocus()

    def _pair_in(self, path: Path) -> str | None:
        from terminal.files.ticks.reader import TickFile  # slow to import

        contract = TickFile(path).contract(self._desk.venues, self._desk.clock.now())
        return contract.symbol if contract else None

    def _takes(self, command: type[Command]) -> bool:
        link = self._desk.link
        return link.is_up and link.offers(command) and link.user.may(command.right)

    def _is_playing(self) -> bool:
        replay = self._desk.prices.replay
        return bool(replay and not replay.finished) and self._takes(SteerReplay)

    def _is_paused(self) -> bool:
        return bool(self._desk.prices.replay and self._desk.prices.replay.paused)

    async def _send(self, command: Command) -> bool:
        return not self._bench.refused(await self._desk.request(command))

    async def _toggle_pause(self) -> None:
        await self._send(SteerReplay(paused=not self._is_paused()))

    async def _choose_ticks(self) -> None:
        if paths := await self._bench.choose_files(tr("Replay tick files"), many=True):
            await self.replay(paths)

    async def _load_download(self) -> None:
        from terminal.ui.charts.downloads import Downloads

        for path in await self._bench.choose_files(tr("Load TFX's daily download")):
            if await self._send(LoadSettlements(file=str(path.absolute()))):
                text = Message("The exchange now settles by {file}.", file=path.name)
                self._bench.tell(text)
                await Downloads.of(self._bench).load([path])

    async def _jump(self, phase: Phase) -> None:
        if (to := self._next(phase)) is None:
            text = Message("{symbol} has no such time ahead.", symbol=self._bench.symbol)
            self._bench.tell(text, Severity.WARNING)
        else:
            await self._send(MoveClock(to=to))

    def _next(self, phase: Phase) -> datetime | None:
        venues, contract = self._desk.venues, self._bench.contract
        session = venues.session(contract, self._desk.clock.now())
        for _ in range(_PHASES_AHEAD):
            if (at := session.until) is None:
                break
            before, session = session.phase, venues.session(contract, at)
            if session.phase is phase and before is not phase:
                return at
        return None

    def _refresh(self) -> None:
        before, replay = self._shown, self._desk.prices.replay
        if self._starting and self._desk.prices.flowing:
            self._starting = False
            if replay and not replay.finished and self._bench.symbol not in replay.symbols:
                self._bench.set_symbol(replay.symbols[0])  # as `kawase --quotes` is meant
        if replay == before:
            return
        self._shown = replay
        self.setVisible(bool(replay and not replay.finished))
        if replay is None:
            return
        if replay.problem and not (before and before.problem):
            text = Message("The replay stopped early: {cause}", cause=replay.problem)
            self._bench.tell(text, Severity.WARNING)
        elif replay.finished and before and not before.finished:
            self._bench.tell(Message("The replay has ended. Simulated prices carry on from it."))
        self.what.say(tr("Replaying {symbols}", symbols=_brief(list(replay.symbols))))
        at = f"{replay.at.astimezone(self._bench.zone):%Y-%m-%d %H:%M:%S %Z}" if replay.at else ""
        self.at.say(at, Token.MUTED)
        self.progress.setValue(int(replay.progress * 1000))
        if before is None or before.speed != replay.speed:
            self.speed.setCurrentIndex(self.speed.findText(f"{replay.speed}×"))


def _brief(names: list[str]) -> str:
    return ", ".join(names[:3]) + (", …" if names[3:] else "")
