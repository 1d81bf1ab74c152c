"""The books that a FIX counterparty does not keep for the desk: a fold of a durable log."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cache
from pathlib import Path
from typing import Annotated

from pydantic import Field, TypeAdapter, ValidationError

from terminal.api.blocks import Block, BlockReported, Member, MembersListed
from terminal.api.catalog import AnyEvent
from terminal.api.entered import FiguresEntered
from terminal.core import events
from terminal.core.clock import Clock
from terminal.core.events import Event
from terminal.core.text import Message, tr
from terminal.core.violations import Violation
from terminal.files.eventlog import EventLog, StoreError
from terminal.gateways.fix import memos
from terminal.gateways.fix.memos import AnyMemo, Executed, Memo
from terminal.venues.books import Books, BooksImage
from terminal.venues.registry import Venues
from terminal.venues.venue import Milestone

FORMAT = 1


@dataclass(slots=True)
class Ticket:
    """An order that has been sent, whatever became of it."""

    sent: memos.OrderSent
    name: str  # its present ClOrdID
    reference: str = ""
    cancel: memos.ChangeSent | None = None  # the latest
    traceable: bool = True  # any report about it would have come, or be resent
    executions: list[Executed] = field(default_factory=list)

    @property
    def id(self) -> str:
        return self.sent.order_id


@dataclass(slots=True)
class Memory:
    tickets: dict[str, Ticket] = field(default_factory=dict)  # by order id
    names: dict[str, Ticket] = field(default_factory=dict)  # by every ClOrdID
    references: dict[str, Ticket] = field(default_factory=dict)  # by OrderID
    changes: dict[str, memos.ChangeSent] = field(default_factory=dict)  # by ClOrdID
    answers: dict[str, tuple[Violation, ...]] = field(default_factory=dict)  # by order id
    unanswered: dict[str, Ticket] = field(default_factory=dict)
    executions: dict[str, Executed] = field(default_factory=dict)  # by key
    corrections: dict[str, str] = field(default_factory=dict)  # a fill's id: its successor's
    set_aside: dict[str, memos.SetAside] = field(default_factory=dict)
    priced: dict[tuple[str, date], memos.Priced] = field(default_factory=dict)
    passed: dict[str, tuple[datetime, set[Milestone | None]]] = field(default_factory=dict)
    blocks: dict[str, Block] = field(default_factory=dict)  # by TradeReportID
    members: tuple[Member, ...] = ()
    entries: set[str] = field(default_factory=set)  # the ids of figures entered

    def apply(self, event: Event) -> None:
        match event:
            case memos.OrderSent():
                ticket = Ticket(event, event.name)
                self.tickets[ticket.id] = self.unanswered[ticket.id] = ticket
                self.names[event.name] = ticket
            case memos.ChangeSent():
                self.names[event.name] = ticket = self.tickets[event.order_id]
                self.changes[event.name] = event
                ticket.cancel = event if event.cancel else ticket.cancel
            case memos.OrderNamed():
                self.references[event.reference] = ticket = self.tickets[event.order_id]
                ticket.name, ticket.reference = event.name, event.reference
            case memos.NumbersRestarted():
                for ticket in self.unanswered.values():
                    ticket.traceable = False
            case events.OrderAccepted() | events.OrderRejected():
                self.answers[event.order_id] = getattr(event, "violations", ())
                self.unanswered.pop(event.order_id, None)
            case Executed():
                self.executions[event.key] = event
                if event.corrects:
                    self.corrections[event.corrects] = event.fill_id
                if event.order_id:
                    self.tickets[event.order_id].executions.append(event)
            case memos.SetAside():
                self.set_aside[event.id] = event
            case memos.TakenUp():
                del self.set_aside[event.id]
            case memos.Priced():
                self.priced[event.symbol, event.day] = event
            case memos.Passed():
                at, done = self.passed.get(event.venue, (event.at, set()))
                self.passed[event.venue] = (
                    event.at,
                    {event.milestone, *(done if at == event.at else ())},
                )
            case BlockReported(block=block):
                self.blocks[block.reference] = block
            case MembersListed():
                self.members = event.members
            case FiguresEntered():
                self.entries.add(event.id)


class Store:
    """One thread changes it. Any may read `events`, which holds only what is on disk."""

    def __init__(self, path: Path, venues: Venues, clock: Clock) -> None:
        self.clock, self.books, self.memory = clock, Books(venues), Memory()
        self.venues = self.books.venues
        self.books.keep_time(clock.now)
        self.events: list[Event] = []  # number n is at n - 1
        self._written: list[Event] = []
        self._pending: list[Event] = []
        self._log = EventLog(path, FORMAT)
        try:
            self.id = self._log.note("id") or secrets.token_hex(16)
            self._log.set_note("id", self.id)
            self._keep([self._decode(*row) for row in self._log.read()])
        except StoreError:
            self._log.close()
            raise
        self._refold()

    @property
    def now(self) -> datetime:
        return self.clock.now()

    def emit(self, event: Event) -> None:
        """Only within `writing`."""
        self._pending.append(event)
        self._apply(event)

    def announce(self, text: Message) -> None:
        self.emit(events.Announced(at=self.now, text=text))

    @contextmanager
    def writing(self) -> Iterator[None]:
        """All that is emitted inside is made durable, or none of it counts."""
        try:
            yield
            self.commit()
        finally:
            if self._pending:
                self._pending = []
                self._refold()

    def commit(self) -> None:
        """Makes what has been emitted so far durable."""
        if self._pending:
            self._log.append([_codec().dump_json(event).decode() for event in self._pending])
            self._keep(self._pending)
            self._pending = []

    def close(self) -> None:
        self._log.close()

    def _keep(self, entries: list[Event]) -> None:
        self._written += entries
        self.events += [entry for entry in entries if not isinstance(entry, Memo)]

    def _apply(self, event: Event) -> None:
        self.memory.apply(event)
        self.books.apply(event)

    def _refold(self) -> None:
        self.memory = Memory()
        self.books.load(BooksImage())
        for event in self._written:
            self._apply(event)

    def _decode(self, number: int, body: str) -> Event:
        try:
            return _codec().validate_json(body)
        except ValidationError as error:
            cause = error.errors()[0]["msg"]
            text = tr(
                "{file}: entry {n} cannot be understood: {cause}",
                file=self._log.path,
                n=number,
                cause=cause,
            )
            raise StoreError(text) from error


@cache
def _codec() -> TypeAdapter[Event]:
    return TypeAdapter(Annotated[AnyEvent | AnyMemo, Field(discriminator="kind")])
