"""The firm's deliveries: submits their forms, and tells of each deadline."""

from datetime import datetime, timedelta

from terminal.api.blocks import MembersListed
from terminal.api.delivery import DeliveryFiled, FileDelivery
from terminal.api.delivery_rules import check_filing
from terminal.core.events import Event, Settled
from terminal.core.text import Message
from terminal.core.violations import Violation
from terminal.desk.delivery import words
from terminal.desk.desk import Desk
from terminal.desk.entries import Joined, Reconciled
from terminal.desk.notes import Severity, Topic
from terminal.venues.delivery.cases import Case, Filing, Standing, Task, cases, gather
from terminal.venues.delivery.procedure import Blank, Detail

NEAR = timedelta(hours=1)
_BETWEEN_LOOKS = timedelta(seconds=30)
_ONE_OFF = (Detail.COUNTERPARTY, Detail.TERMS, Detail.REASON, Detail.REFERENCE)


class Deliveries:
    """Tells of a step when it arises, an hour before it is due, and when late or in default."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._filings: dict[str, Filing] = {}
        self._members: dict[str, str] = {}
        self._told: set[tuple[object, ...]] = set()
        self._next: datetime | None = None

    def cases(self, days_ahead: int = 0) -> list[Case]:
        books, now = self._desk.books, self._desk.clock.now()
        return cases(books, books.ledgers.values(), self._filings.values(), now, days_ahead)

    def case(self, symbol: str, days_ahead: int = 0) -> Case | None:
        return next((c for c in self.cases(days_ahead) if c.contract.symbol == symbol), None)

    def usual(self, blank: Blank) -> str:
        """What the firm last wrote there, for details that seldom change."""
        if blank.detail in _ONE_OFF:
            return ""
        written = (f.details.get(blank.key) for f in reversed(self._filings.values()))
        member = self._desk.user.member
        first_time = self._members.get(member, member) if blank.detail is Detail.MEMBER else ""
        return next(filter(None, written), first_time)

    async def submit(self, form: FileDelivery) -> tuple[Violation, ...]:
        """Why it was not taken."""
        found = check_filing(self.case(form.symbol), form, self._desk.clock.now())
        return await self._desk.request(form, found)

    def apply(self, event: Event) -> None:
        match event:
            case Joined():
                self._filings, self._next = {}, None
            case DeliveryFiled():
                gather(self._filings, event.filing)
                self._next = None
            case MembersListed():
                self._members = {member.id: member.name for member in event.members}
            case Settled() | Reconciled():
                self._next = None

    def tend(self) -> None:
        now = self._desk.clock.now()
        if not self._desk.link.is_up or (self._next and now < self._next):
            return
        self._next = now + _BETWEEN_LOOKS
        for case in self.cases():
            if not case.trading and case.pending_sides:
                for task in case.tasks(now):
                    self._tell(case, task, now)

    def _tell(self, case: Case, task: Task, now: datetime) -> None:
        if not (task.is_open and task.due):
            return
        near, step = task.due - now <= NEAR, task.step
        key = case.contract.symbol, step.form, step.side, task.due, task.standing, near
        if key not in self._told:
            self._told.add(key)
            severity = Severity.WARNING if task.standing is Standing.DUE else Severity.ERROR
            self._desk.notes.add(Topic.DEADLINE, _words(case, task, near), severity)


def _words(case: Case, task: Task, near: bool) -> Message:
    values = {
        "symbol": case.contract.symbol,
        "step": words.step_name(task.step),
        "due": words.deadline(task),
    }
    if task.standing is Standing.DEFAULT:
        return Message(
            "{symbol}: the firm is deemed in default. {step} was not in by {last}.",
            last=task.step.default,
            **values,
        )
    if task.standing is Standing.LATE:
        return Message("{symbol}: {step} is late. It was due by {due}.", **values)
    if near:
        return Message("{symbol}: {step} is due within the hour, by {due}.", **values)
    return Message("{symbol} goes to delivery: {step} is due by {due}.", **values)
