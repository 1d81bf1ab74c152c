"""Everything that has happened at the exchange, in memory and in its log."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Annotated
from uuid import uuid4

from pydantic import Field, TypeAdapter, ValidationError

from terminal.api.catalog import AnyEvent
from terminal.core.events import Event
from terminal.files.eventlog import EventLog, StoreError
from terminal.practice.memos import AnyMemo, Memo

FORMAT = 1  # of the log


class History:
    def __init__(self, log: EventLog | None) -> None:
        self._log = log
        self.events: list[Event] = []  # those that are committed; number n is at n - 1
        self.id = (log.note("id") if log else None) or self._new_id()

    def replay(self) -> Iterator[Event]:
        """The log's events and memos, to be read once, at the start."""
        if self._log is None:
            return
        for number, body in self._log.read():
            try:
                entry = _codec().validate_json(body)
            except ValidationError as error:
                cause = error.errors()[0]["msg"]
                raise StoreError(f"{self._log.path}: entry {number}: {cause}") from error
            self._keep([entry])
            yield entry

    def commit(self, entries: Sequence[Event]) -> None:
        if self._log:
            self._log.append([_codec().dump_json(entry).decode() for entry in entries])
        self._keep(entries)

    def _keep(self, entries: Sequence[Event]) -> None:
        self.events.extend(entry for entry in entries if not isinstance(entry, Memo))

    def _new_id(self) -> str:
        name = uuid4().hex
        if self._log:
            self._log.set_note("id", name)
        return name


@cache
def _codec() -> TypeAdapter[Event]:
    return TypeAdapter(Annotated[AnyEvent | AnyMemo, Field(discriminator="kind")])
