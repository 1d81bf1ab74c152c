"""The desk's basket: its rows, their verdicts, and sending them one by one."""

import asyncio
import re
import time
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from terminal.core.events import Event
from terminal.core.orders import OrderRequest, Status
from terminal.core.text import InputError, Message, tr
from terminal.core.violations import Violation
from terminal.desk import entries
from terminal.desk.baskets.lines import Line, fingerprint, order_ids
from terminal.desk.baskets.review import Review, Tally, is_repeat, unpaced
from terminal.desk.desk import Desk
from terminal.desk.gate import Consent
from terminal.desk.instructions import Instruction
from terminal.desk.notes import Severity, Topic
from terminal.files.orders import OrderSheet
from terminal.files.tables import MAX_ROWS
from terminal.files.values import is_blank, tidy

_TURN = 0.006  # seconds of work between turns of the event loop
_PAUSE = 0.02  # seconds between looks at whether the next order may go
_UNANSWERED = 8  # orders at most, so that a stop or a lost link leaves the rest unsent


@dataclass(frozen=True, slots=True)
class Parcel:
    """A row as the dealer agreed to it."""

    line: Line
    request: OrderRequest
    warnings: tuple[Violation, ...]


@dataclass(frozen=True, slots=True)
class Plan:
    edition: int
    parcels: tuple[Parcel, ...]
    tally: Tally


class Basket:
    """A feature of the desk, so that it outlasts its panel."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self.lines: list[Line] = []
        self.edition = 0  # grows when the rows change
        self.version = 0  # grows when anything does
        self.tally: Tally | None = Tally()  # None until the rows as they stand have been judged
        self.progress: tuple[int, int] | None = None  # orders sent and to send, while sending
        self.stopped: Message | None = None  # why sending ended early
        self._reviewing = asyncio.Lock()
        self._sent: set[str] = set()

    def apply(self, event: Event) -> None:
        """Whoever cancels its orders as they go does not want more."""
        if isinstance(event, entries.Withdrawn) and event.by and event.id in self._sent:
            self.stop(Message("One of its orders was cancelled."))

    def tend(self) -> None:
        """It has no deadlines."""

    @property
    def is_sending(self) -> bool:
        return self.progress is not None

    def order_of(self, line: Line) -> Instruction | None:
        return self._desk.state.instructions.get(line.order or "")

    def add(
        self, sheets: Sequence[OrderSheet], account: str, *, replacing: bool = False
    ) -> list[Line]:
        """Rows that name no account get this one. Raises InputError."""
        kept = [] if replacing else self.lines
        if self.is_sending:
            raise InputError(tr("The basket is being sent. Wait, or stop it."))
        if len(kept) + sum(len(sheet.rows) for sheet in sheets) > MAX_ROWS:
            raise InputError(tr("A basket has at most {most} rows.", most=f"{MAX_ROWS:,}"))
        added = [Line(sheet, row) for sheet in sheets for row in sheet.rows]
        for line in added:
            if is_blank(line.cell("account")):
                line.edits["account"] = account
        self._arrange(kept + added)
        return added

    def remove(self, lines: Iterable[Line]) -> None:
        """A row's order, if it has one, works on."""
        if not self.is_sending:
            leaving = set(lines)
            self._arrange([line for line in self.lines if line not in leaving])

    def mend(self, lines: Iterable[Line], column: str, text: str) -> None:
        for line in self._open(lines):
            line.edits[column], line.verdict, line.again = text, None, False
        self._changed()

    def alike(self, line: Line, column: str) -> list[Line]:
        """The rows of its table whose cell in that column raises the same doubt."""
        count, signs = len(line.row.doubts[column]), _signs(line.cell(column))
        return [
            other
            for other in self.lines
            if other.sheet is line.sheet
            and len(other.row.doubts.get(column, ())) == count
            and column not in other.edits
            and _signs(other.cell(column)) == signs
        ]

    def answer(self, lines: Iterable[Line], column: str, reading: int) -> None:
        """Settles ambiguous cells, each as its own reading of that number."""
        for line in self._open(lines):
            line.edits[column], line.verdict = line.row.doubts[column][reading], None
        self._changed()

    def allow_again(self) -> None:
        """Lets the rows go that repeat orders sent earlier."""
        for line in self._open(self.lines):
            line.again = line.again or is_repeat(line)
        self._changed()

    async def review(self) -> Tally:
        """Judges every row against the desk as it is now, a few at a turn."""
        async with self._reviewing:
            while True:
                edition, review = self.edition, Review(self._desk, self.lines)
                waiting = deque(self.lines)
                while waiting and edition == self.edition:
                    with review.counting():
                        end = time.perf_counter() + _TURN
                        review.judge(waiting.popleft())
                        while waiting and time.perf_counter() < end:
                            review.judge(waiting.popleft())
                    self.version += 1
                    await asyncio.sleep(0)
                if edition == self.edition:
                    self.tally = review.tally
                    self.version += 1
                    return review.tally

    async def plan(self) -> Plan | None:
        """What is left to send, if there is something and all of it passes."""
        tally = await self.review()
        if tally.faulty or not tally.ready:
            return None
        parcels = tuple(
            Parcel(line, line.request, line.verdict.warnings)
            for line in self._open(self.lines)
            if line.request and line.verdict
        )
        return Plan(self.edition, parcels, tally) if parcels else None

    def send(self, plan: Plan) -> bool:
        """Starts, unless the basket has changed since the plan was made. A plan goes only once."""
        if self.is_sending or plan.edition != self.edition:
            return False
        self._changed()
        self.progress = 0, len(plan.parcels)
        self._desk.recorder.spawn(self._send(plan.parcels))
        return True

    def stop(self, why: Message) -> None:
        if self.is_sending and not self.stopped:
            self.stopped = why

    def cancel(self) -> None:
        """Stops sending, and cancels what is live."""
        self.stop(Message("Its orders were cancelled."))
        for line in reversed(self.lines):  # If-Done orders before those that would release them
            if item := self.order_of(line):
                self._desk.orders.cancel(item.id)

    async def _send(self, parcels: Sequence[Parcel]) -> None:
        out: list[Instruction] = []
        done = 0
        try:
            while done < len(parcels) and not self.stopped:
                out = [item for item in out if item.status is Status.SENDING]
                item = self._try(parcels[done]) if len(out) < _UNANSWERED else None
                if item:
                    out.append(item)
                    done += 1
                    self.progress = done, len(parcels)
                    self.version += 1
                await asyncio.sleep(0 if item else _PAUSE)
        finally:
            why, self.progress = self.stopped, None
            self._sent.clear()
            self._changed()
            self._report(done, len(parcels), why)

    def _try(self, parcel: Parcel) -> Instruction | None:
        """Submits it, unless it must wait for its turn or the gate now says something new."""
        desk, line = self._desk, parcel.line
        after = line.parent.order if line.parent else None
        verdict = desk.orders.check(parcel.request, after=after)
        agreed = {warning.message.template for warning in parcel.warnings}
        # A follower whose first order has ended unfilled is refused alone: the rest go on.
        news = [v for v in unpaced(verdict.violations) if v.field != "after"]
        news += [v for v in unpaced(verdict.warnings) if v.message.template not in agreed]
        if news:
            self.stop(Message("Row {row}: {why}", row=line.number, why=news[0].message))
            return None
        found = verdict.violations + verdict.warnings
        if unpaced(found) != found:
            return None
        ids = order_ids(fingerprint(parcel.request, desk.venues, desk.clock.now()))
        line.order = next(id for id in ids if id not in desk.state.instructions)
        self._sent.add(line.order)
        consent = Consent(warnings=True)
        return desk.orders.submit(parcel.request, after=after, consent=consent, id=line.order)

    def _report(self, done: int, total: int, why: Message | None) -> None:
        if why and done < total:
            self.stopped = Message(
                "The basket stopped after {done} of {total} orders. {why}",
                done=f"{done:,}",
                total=f"{total:,}",
                why=why,
            )
            self._desk.notes.add(Topic.CONTROL, self.stopped, Severity.WARNING)
        elif done == total:
            text = Message("The basket has gone. Orders: {count}.", count=f"{total:,}")
            self._desk.notes.add(Topic.CONTROL, text)

    def _open(self, lines: Iterable[Line]) -> list[Line]:
        """Those that can still be changed."""
        return [] if self.is_sending else [line for line in lines if not line.order]

    def _arrange(self, lines: list[Line]) -> None:
        self.lines = lines
        for number, line in enumerate(lines, 1):
            line.number = number
        self._changed()

    def _changed(self) -> None:
        if not self.is_sending:
            self.edition += 1
            self.version += 1
            self.tally = self.stopped = None


def _signs(text: str) -> set[str]:
    return set(re.findall("[,./-]", tidy(text)))
