"""The one way in which the desk's state changes: an event, journaled and applied."""

import asyncio
import logging
from collections.abc import Callable, Coroutine
from typing import Any

from terminal.core.clock import Clock
from terminal.core.events import Event
from terminal.core.text import Message
from terminal.desk.journal import Journal
from terminal.desk.narration import narrate
from terminal.desk.notes import Notes, Severity, Topic
from terminal.desk.records import Record
from terminal.desk.state import DeskState

_log = logging.getLogger(__name__)


class Recorder:
    def __init__(self, state: DeskState, journal: Journal, clock: Clock) -> None:
        self.state, self.journal, self.clock = state, journal, clock
        self.notes = Notes(clock)
        self.listeners: list[Callable[[Event], None]] = []
        self.tasks: set[asyncio.Task[None]] = set()  # short ones, under way
        self._dirty = False

    def record(self, event: Event, number: int | None = None) -> None:
        """Takes effect at once, so that the next check sees it. `flush` makes it durable."""
        body = Record.model_construct(event=event, number=number).model_dump_json()
        self.state.apply(event, number)
        self.journal.append(body)
        self._dirty = True
        try:
            if told := narrate(event, self.state):
                self.notes.add(*told, at=event.at)
            for listener in self.listeners:
                listener(event)
        except Exception as error:
            self.report(error)

    async def flush(self) -> bool:
        """Whether all that has been recorded is on disk."""
        self._dirty, before = False, self.journal.problem
        written = await self.journal.flush()
        if self.journal.problem and not before:
            self.notes.add(Topic.FAULT, self.journal_trouble(), Severity.ERROR)
        elif before and not self.journal.problem:
            self.notes.add(Topic.FAULT, Message("The journal can be written again."))
        return written

    async def flush_if_due(self) -> None:
        if self._dirty or self.journal.problem:
            await self.flush()

    def journal_trouble(self) -> Message:
        return Message(
            "New orders are stopped, because the journal cannot be written: {cause}. Cancels still "
            "go. Free the disk; or, if the file is damaged, move it aside and restart.",
            cause=self.journal.problem,
        )

    def spawn(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        """Runs work in the background. If it fails, the dealer is told."""
        task = asyncio.ensure_future(work)
        self.tasks.add(task)
        task.add_done_callback(self._finished)
        return task

    def report(self, error: BaseException) -> None:
        _log.error("Unexpected error", exc_info=error)
        text = Message(
            "Unexpected error: {error}. The log file has the details.", error=repr(error)
        )
        self.notes.add(Topic.FAULT, text, Severity.ERROR)

    def _finished(self, task: asyncio.Task[None]) -> None:
        self.tasks.discard(task)
        if not task.cancelled() and (error := task.exception()):
            self.report(error)
