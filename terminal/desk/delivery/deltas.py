"""The delta of options that are held elsewhere, which counts towards a position limit."""

from decimal import Decimal

from terminal.core.accounts import Right
from terminal.core.events import Event
from terminal.core.money import MAX_LOTS, is_sane
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.desk.delivery.entries import OptionsDeltaSet
from terminal.desk.desk import Desk
from terminal.desk.entries import Joined
from terminal.desk.gate import DESK


class OptionDeltas:
    """Keeps the gate's figures, from the journal."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self.entered: dict[tuple[str, str], OptionsDeltaSet] = {}

    def check(self, delta: Decimal) -> tuple[Violation, ...]:
        found = tuple(self._desk.gate.readiness(Right.DECLARE))
        if is_sane(delta, Decimal(MAX_LOTS)):
            return found
        text = Message("Enter a delta of at most {most} lots either way.", most=f"{MAX_LOTS:,}")
        return (*found, Violation(Code.QUANTITY, "delta", DESK, text))

    def enter(self, holder: str, limit: str, delta: Decimal) -> tuple[Violation, ...]:
        """Long is positive. It takes the place of the figure before it."""
        desk = self._desk
        if not (found := self.check(delta)):
            now, user = desk.clock.now(), desk.user.name
            desk.recorder.record(
                OptionsDeltaSet(at=now, by=user, holder=holder, limit=limit, delta=delta)
            )
        return found

    def apply(self, event: Event) -> None:
        if isinstance(event, Joined):
            self.entered.clear()
            self._desk.gate.option_deltas.clear()
        elif isinstance(event, OptionsDeltaSet):
            self.entered[event.holder, event.limit] = event
            self._desk.gate.option_deltas[event.holder, event.limit] = event.delta

    def tend(self) -> None:
        """A delta holds until it is entered again."""
