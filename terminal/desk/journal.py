"""The desk's append-only journal. An order is on disk before it leaves."""

import asyncio
import logging
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Protocol

from pydantic import ValidationError

from terminal.core.text import tr
from terminal.desk import snapshots
from terminal.desk.records import FORMAT, Record
from terminal.desk.state import DeskState
from terminal.files.eventlog import EventLog, NewerFormatError, StoreError
from terminal.venues.registry import Venues

_log = logging.getLogger(__name__)


class Journal(Protocol):
    @property
    def problem(self) -> str | None:
        """Why it cannot be written, while it cannot."""

    def load(self, venues: Venues) -> DeskState:
        """Blocks while it reads. From a damaged file it takes what comes before the damage."""

    def append(self, body: str) -> None: ...

    async def flush(self) -> bool:
        """Whether all that was appended is durable. If not, the next flush tries again."""

    async def close(self) -> None: ...


class MemoryJournal:
    """For simulations: hand `bodies` to another one to restart."""

    problem: str | None = None

    def __init__(self, bodies: list[str] | None = None) -> None:
        self.bodies = list(bodies or ())
        self._unwritten: list[str] = []

    def load(self, venues: Venues) -> DeskState:
        state = DeskState(venues)
        for record in map(Record.model_validate_json, self.bodies):
            state.replay(record)
        return state

    def append(self, body: str) -> None:
        self._unwritten.append(body)

    async def flush(self) -> bool:
        await asyncio.sleep(0)
        if self.problem is None:
            self.bodies += self._unwritten
            self._unwritten.clear()
        return self.problem is None

    async def close(self) -> None:
        await self.flush()


class FileJournal:
    """SQLite, written on a thread of its own. What piles up meanwhile goes in one commit."""

    def __init__(self, path: Path, *, compact: bool = True) -> None:
        """With `compact`, a long journal gets a snapshot, which leaves old orders out."""
        self.path = path
        self.problem: str | None = None
        self._compact = compact
        self._log: EventLog | None = None
        self._state: DeskState | None = None
        self._start = self._covered = 0  # entries in the snapshot loaded, and in the latest
        self._appended: list[str] = []  # since the last flush
        self._unwritten: list[str] = []  # the writer's own
        self._flushed: deque[list[str]] = deque()  # on their way from the one to the other
        self._writer = ThreadPoolExecutor(1, thread_name_prefix="journal")

    def load(self, venues: Venues) -> DeskState:
        state, log = DeskState(venues), None
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            log = EventLog(self.path, FORMAT)
            state, start = snapshots.restore(log, venues)
            for n, body in log.read(start):
                self._replay(state, n, body)
        except NewerFormatError:
            raise
        except (StoreError, OSError) as error:
            _log.error("The journal cannot be used: %s", error)
            self.problem = str(error)
            if log:
                log.close()
            return state
        self._log = log
        self._state, self._start, self._covered = state, start, start
        self._try(self._save_snapshot)
        return state

    def append(self, body: str) -> None:
        if self._log:
            self._appended.append(body)

    async def flush(self) -> bool:
        # Handed over on the loop, so that no commit ends halfway through one action's entries.
        self._flushed.append(self._appended)
        self._appended = []
        return await asyncio.get_running_loop().run_in_executor(self._writer, self._write)

    async def close(self) -> None:
        if await self.flush():
            self._try(self._save_snapshot)
        self.abandon()

    def abandon(self) -> None:
        """Lets go of the file without writing what is pending, as a crash would."""
        self._writer.shutdown()
        if self._log:
            self._log.close()
            self._log = None

    def _save_snapshot(self) -> None:
        """Only of a state that has taken in just the entries that are on disk."""
        log, state = self._log, self._state
        if self._compact and log and state and log.count == self._start + state.version:
            self._covered = snapshots.save_if_due(log, state, self._covered)

    def _replay(self, state: DeskState, n: int, body: str) -> None:
        try:
            record = Record.model_validate_json(body)
            state.replay(record)
        except (ValidationError, LookupError) as error:
            text = tr(
                "{file}: entry {n} cannot be understood: {cause}", file=self.path, n=n, cause=error
            )
            raise StoreError(text) from error

    def _write(self) -> bool:
        log, bodies = self._log, self._unwritten
        while self._flushed:
            bodies += self._flushed.popleft()
        if log is None or (bodies and not self._try(lambda: log.append(bodies))):
            return False
        bodies.clear()
        self.problem = None
        return True

    def _try(self, write: Callable[[], None]) -> bool:
        try:
            write()
        except StoreError as error:
            if self.problem is None:
                _log.error("The journal cannot be written: %s", error)
            self.problem = str(error)
            return False
        return True
