"""Applications to correct error trades, and what each does to positions."""

from collections import Counter
from dataclasses import replace
from datetime import date

from terminal.api.correction_rules import bookings, can_be_corrected, check_correction, last_close
from terminal.api.corrections import (
    ApplyForCorrection,
    Correction,
    CorrectionReported,
    CorrectionStatus,
    CorrectionTerms,
    Trade,
)
from terminal.core.accounts import Right
from terminal.core.events import Event
from terminal.core.orders import Fill
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.desk.blocks.feature import STALE_NEWS
from terminal.desk.desk import Desk
from terminal.desk.entries import Joined
from terminal.desk.gate import DESK
from terminal.desk.narration import reasons
from terminal.desk.notes import Severity, Topic


def effect(terms: CorrectionTerms, wrong: Trade | None) -> dict[tuple[str, str], int]:
    """By account and symbol, the lots by which an approval changes the net position."""
    taken_out = [replace(wrong, side=wrong.side.opposite)] if wrong else []
    change: Counter[tuple[str, str]] = Counter()
    for trade in (*taken_out, *bookings(terms, wrong)):
        change[trade.account, trade.symbol] += trade.side.sign * trade.quantity
    return {key: lots for key, lots in change.items() if lots}


class Corrections:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self.items: dict[str, Correction] = {}  # oldest first
        self._retold = len(desk.state.image.papers)  # these were news before this run

    def candidates(self) -> list[Fill]:
        """The fills whose trading day has not closed, newest first."""
        books, now = self._desk.books, self._desk.clock.now()
        still_open: dict[tuple[str, date], bool] = {}
        found, pending = [], self._pending()
        for fill in reversed(books.fills.values()):
            if (key := (fill.symbol, fill.day)) not in still_open:
                contract = books.venues.contract(fill.symbol)
                still_open[key] = now < last_close(books.venues, contract, fill.day, fill.at)
            if still_open[key] and can_be_corrected(books, fill) and fill.id not in pending:
                found.append(fill)
        return found

    def check(self, terms: CorrectionTerms) -> tuple[Violation, ...]:
        return (*self._desk.gate.readiness(Right.DECLARE), *self._objections(terms))

    async def submit(self, terms: CorrectionTerms) -> tuple[Violation, ...]:
        """Why it was not taken."""
        command = ApplyForCorrection(id=self._desk.new_id(), terms=terms)
        return await self._desk.request(command, self._objections(terms))

    def apply(self, event: Event) -> None:
        self._retold -= 1
        if isinstance(event, Joined):
            self.items = {}
        elif isinstance(event, CorrectionReported):
            self.items[event.correction.reference] = event.correction
            if self._retold < 0 and self._desk.clock.now() - event.at < STALE_NEWS:
                self._tell(event.correction)

    def tend(self) -> None:
        """The exchange decides each application by its day's close."""

    def _pending(self) -> set[str | None]:
        waiting = (x for x in self.items.values() if x.status is CorrectionStatus.PENDING)
        return {item.terms.fill_id for item in waiting}

    def _objections(self, terms: CorrectionTerms) -> list[Violation]:
        desk = self._desk
        found = list(check_correction(desk.books, terms, desk.user, desk.clock.now()))
        if terms.fill_id and terms.fill_id in self._pending():
            text = Message("A correction of this fill is pending. Wait for the exchange's answer.")
            found.append(Violation(Code.STATE, "fill_id", DESK, text))
        return found

    def _tell(self, item: Correction) -> None:
        if item.status is CorrectionStatus.APPROVED:
            text = Message("Correction {id} was approved and booked.", id=item.reference)
            self._desk.notes.add(Topic.ORDER, text)
        elif item.status is CorrectionStatus.DISAPPROVED:
            why = reasons(item.violations)
            text = Message("Correction {id} was disapproved. {why}", id=item.reference, why=why)
            self._desk.notes.add(Topic.REJECTION, text, Severity.ERROR)
