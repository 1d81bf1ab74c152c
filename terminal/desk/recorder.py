"""The one way in which the desk's state changes: an event, journaled and applied."""

import asyncio
import logging
from collections.abc import Callable, Coroutine, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any

from terminal.core.clock import Clock
from terminal.core.events import Event, Traded
from terminal.core.text import Message
from terminal.desk.journal import Journal
from terminal.desk.narration import narrate
from terminal.desk.notes import Notes, Severity, Topic
from terminal.desk.records import Record
from terminal.desk.state import DeskState

_log = logging.getLogger(__name__)
_REPEAT_AFTER = timedelta(minutes=1)  # for an error that comes again in every round


class Recorder:
    def __init__(self, state: DeskState, journal: Journal, clock: Clock) -> None:
        self.state, self.journal, self.clock = state, journal, clock
        self.notes = Notes(clock)
        self.listeners: list[Callable[[Event], None]] = [self._narrate]
        self.tasks: set[asyncio.Task[None]] = set()  # short ones, under way
        self._dirty = False
        self._troubled = False
        self._reported: dict[str, datetime] = {}

    def record(self, event: Event, number: int | None = None, link: str = "") -> None:
        """Takes effect at once, so that the next check sees it. `flush` makes it durable."""
        body = Record.model_validate(
            {"event": event, "number": number, "link": link}
        ).model_dump_json()
        repeated = isinstance(event, Traded) and event.fill.id in self.state.books.fills
        self.state.apply(event, number, link)
        self.journal.append(body)
        self._dirty = True
        if not repeated:
            self.announce(event, self.listeners)

    def announce(self, event: Event, listeners: Iterable[Callable[[Event], None]]) -> None:
        """One that fails is reported, and the rest still hear."""
        for listener in listeners:
            try:
                listener(event)
            except Exception as error:
                self.report(error)

    async def flush(self) -> bool:
        """Whether all that has been recorded is on disk."""
        self._dirty = False
        written = await self.journal.flush()
        self.tell_of_journal()
        return written

    def tell_of_journal(self) -> None:
        """Says so once when the journal fails, and once when it works again."""
        before, self._troubled = self._troubled, self.journal.problem is not None
        if self._troubled and not before:
            self.notes.add(Topic.FAULT, self.journal_trouble(), Severity.ERROR)
        elif before and not self._troubled:
            self.notes.add(Topic.FAULT, Message("The journal can be written again."))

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

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Reports an unexpected error, and lets the work after it go on."""
        try:
            yield
        except Exception as error:
            self.report(error)

    def report(self, error: BaseException) -> None:
        now = self.clock.now()
        self._reported = {k: at for k, at in self._reported.items() if now - at < _REPEAT_AFTER}
        if repr(error) in self._reported:
            return
        self._reported[repr(error)] = now
        _log.error("Unexpected error", exc_info=error)
        text = Message(
            "Unexpected error: {error}. The log file has the details.", error=repr(error)
        )
        self.notes.add(Topic.FAULT, text, Severity.ERROR)

    def _narrate(self, event: Event) -> None:
        if told := narrate(event, self.state):
            self.notes.add(*told, at=event.at)

    def _finished(self, task: asyncio.Task[None]) -> None:
        self.tasks.discard(task)
        if not task.cancelled() and (error := task.exception()):
            self.report(error)
