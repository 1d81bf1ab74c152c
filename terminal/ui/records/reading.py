"""What the two panels share: reading the journal on a thread, with a line that says how it goes."""

import asyncio
from collections.abc import Callable, Coroutine
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from terminal.core.text import InputError, Message, tr
from terminal.desk.audit.progress import Progress
from terminal.desk.desk import Desk
from terminal.desk.journal import FileJournal
from terminal.files.eventlog import StoreError
from terminal.ui.kit import Label, Token, Workbench, row
from terminal.ui.printing.progress import ProgressBar, on_thread

T = TypeVar("T")


async def journal_of(desk: Desk) -> Path:
    """With all that has happened so far written to it."""
    if not isinstance(desk.journal, FileJournal):
        raise InputError(tr("This desk keeps no journal on disk."))
    await desk.recorder.flush()
    return desk.journal.path


class StatusLine(QWidget):
    """Runs one job at a time: a new one stops the one before."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._job: asyncio.Task[Any] | None = None
        self.label, self.bar = Label(tone=Token.MUTED, wrap=True), ProgressBar()
        self.label.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.bar.setFixedWidth(140)
        self.stop = QPushButton(tr("Stop"))
        self.stop.clicked.connect(self._stopped)
        self.setLayout(row(self.label, self.bar, self.stop, margin=4))
        self.say("")
        # A closed panel must not go on reading, nor be told what was found.
        self._jobs: set[asyncio.Task[Any]] = set()
        self.destroyed.connect(lambda _=None, jobs=self._jobs: [job.cancel() for job in jobs])

    @property
    def busy(self) -> bool:
        return bool(self._job and not self._job.done())

    def say(self, text: str | Message, tone: Token = Token.MUTED) -> None:
        self.label.say(text, tone)
        self.bar.hide()
        self.stop.hide()

    def start(self, job: Callable[[], Coroutine[Any, Any, None]]) -> None:
        if self._job:
            self._job.cancel()
        self._job = self._bench.spawn(self._explained(job))
        self._jobs.add(self._job)
        self._job.add_done_callback(self._jobs.discard)

    async def read(self, doing: Message, work: Callable[[Progress], T]) -> T:
        def watch(progress: Progress) -> None:
            self.label.say(doing, Token.MUTED)
            self.bar.follow(progress)
            self.bar.show()
            self.stop.show()

        return await on_thread(work, watch)

    async def _explained(self, job: Callable[[], Coroutine[Any, Any, None]]) -> None:
        try:
            await job()
        except (InputError, StoreError) as error:
            self.say(str(error), Token.ERROR)

    def _stopped(self) -> None:
        if self._job:
            self._job.cancel()
        self.say(tr("Stopped."), Token.WARNING)
