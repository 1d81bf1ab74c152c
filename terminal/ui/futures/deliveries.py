"""Deliveries: what each expired month pays and receives, and its steps with their deadlines."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QVBoxLayout, QWidget

from terminal.core.orders import Side
from terminal.core.text import Message, named, tr
from terminal.desk.delivery import words
from terminal.desk.delivery.feature import NEAR, Deliveries
from terminal.desk.delivery.papers import form_document
from terminal.desk.expiries import Expiries
from terminal.ui.futures.actions import FILL_IN, PRINT
from terminal.ui.futures.delivery_form import DeliveryForm
from terminal.ui.kit import Column, Kind, Label, Panel, Table, Token, Workbench, button, row
from terminal.ui.printing import save_pdf
from terminal.ui.risk import cells
from terminal.venues.delivery.cases import Case, Standing, Task, next_task
from terminal.venues.delivery.netting import total

_TONES = {
    Standing.NOT_NEEDED: Token.MUTED,
    Standing.OPTIONAL: Token.MUTED,
    Standing.DONE: Token.OK,
    Standing.DONE_LATE: Token.WARNING,
    Standing.LATE: Token.ERROR,
    Standing.DEFAULT: Token.ERROR,
}
_WAYS = {True: Message("CLS"), False: Message("Non-CLS"), None: Message("Clearing house")}
_IN_DAYS_FROM = timedelta(days=2)


class _Row(NamedTuple):
    """One side of a case; with no side, a case that netting has left empty."""

    case: Case
    side: Side | None
    worst: Standing

    def amounts(self) -> tuple[str, str]:
        return words.paid_and_received(self.case.amounts(self.side)) if self.side else ("", "")

    def state(self) -> Message:
        if self.case.trading:
            return Message("Still trading")
        if self.side in self.case.pending_sides:
            return (
                words.STANDINGS[self.worst]
                if self.worst >= Standing.LATE
                else Message("Open", meaning="unfinished")
            )
        if self.worst is Standing.DEFAULT:
            return Message("Complete, in default")
        return Message("Complete, late") if self.worst > Standing.DUE else Message("Complete")

    def tone(self) -> Token | None:
        is_open = self.side in self.case.pending_sides
        return None if is_open and self.worst < Standing.LATE else _TONES.get(self.worst, Token.OK)


class DeliveriesPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._deliveries = self.desk.feature(Deliveries)
        self.table = Table(
            bench,
            _case_columns(),
            key=lambda row: (row.case.contract.symbol, row.side),
            name=Message("Deliveries"),
            empty=Message("Currency futures appear here as they near physical delivery."),
            toolbar=False,
        )
        self.steps = Table(
            bench,
            self._step_columns(),
            key=lambda task: (task.step.form, task.step.side),
            name=Message("Delivery steps"),
            empty=Message("A delivery's forms and deadlines appear here."),
            toolbar=False,
        )
        fill_in = self.bind(FILL_IN, self._fill_in, enabled=self._can_fill_in)
        printing = self.bind(PRINT, self._print, enabled=self._submitted)
        self.fill_button = button(fill_in, tr("Fill in…"))
        self.print_button = button(printing, tr("Print…"))
        self.steps.menu_actions += [fill_in, printing]
        self.note = Label(tone=Token.MUTED, size="small", wrap=True)
        self._lay_out()
        self.setFocusProxy(self.table)
        self.table.selection_changed.connect(self._show_next_step)
        self.table.activated.connect(lambda _: self.steps.setFocus())
        self.steps.selection_changed.connect(self._explain)
        self.steps.activated.connect(lambda _: fill_in.trigger())

    def stamp(self) -> object:
        return super().stamp(), self.desk.clock.now().replace(microsecond=0)

    def refresh(self) -> None:
        now, rows = self.desk.clock.now(), []
        for case in self._deliveries.cases(self.desk.feature(Expiries).days_ahead):
            tasks = case.tasks(now)
            sides: list[Side | None] = [*case.sides]
            for side in sides or [None]:
                worst = max(task.standing for task in tasks if task.step.side in (None, side))
                rows.append(_Row(case, side, worst))
        self.table.set_rows(sorted(rows, key=lambda row: not row.case.pending_sides))
        if self.table.rows and not self.table.has_selection():
            first = self.table.rows[0]
            self.table.select((first.case.contract.symbol, first.side))
        self._show_steps()

    def _lay_out(self) -> None:
        lower, bar = QWidget(), row(self.fill_button, self.print_button, margin=4)
        bar.addWidget(self.note, 1)
        layout = QVBoxLayout(lower)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(bar)
        layout.addWidget(self.steps, 1)
        parts = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        parts.addWidget(self.table)
        parts.addWidget(lower)
        parts.setSizes([4000, 6000])
        self.body.addWidget(parts)

    def _step_columns(self) -> list[Column[Task]]:
        return [
            Column(Message("Step"), lambda task: words.step_name(task.step)),
            Column(
                Message("Standing"),
                lambda task: words.STANDINGS[task.standing],
                tone=lambda task: _TONES.get(task.standing),
            ),
            Column(Message("Due by"), words.deadline),
            Column(
                Message("Your time"),
                lambda task: "" if task.step.whole_day else self.bench.time(task.due),
            ),
            Column(Message("Countdown"), self._countdown, tone=self._urgency),
            Column(Message("Submitted"), self._receipt, stretch=True),
        ]

    def _countdown(self, task: Task) -> str:
        now, default = self.desk.clock.now(), task.step.default
        if task.filing or task.due is None or task.standing is Standing.NOT_NEEDED:
            return ""
        if task.standing is Standing.LATE and default:
            return tr("To default: {left}", left=_left(default, now))
        return _left(task.due, now) if task.is_open or now < task.due else ""

    def _urgency(self, task: Task) -> Token | None:
        near = task.is_open and task.due and task.due - self.desk.clock.now() <= NEAR
        return _TONES.get(task.standing, Token.WARNING if near else None)

    def _receipt(self, task: Task) -> str:
        filing = task.filing
        return f"{filing.reference}  {self.bench.time(filing.at)}  {filing.by}" if filing else ""

    def _show_steps(self) -> None:
        chosen = self.table.current()
        tasks = chosen.case.tasks(self.desk.clock.now()) if chosen else []
        self.steps.set_rows(t for t in tasks if chosen and t.step.side in (None, chosen.side))
        self._explain()

    def _show_next_step(self) -> None:
        self._show_steps()
        if task := next_task(self.steps.rows):
            self.steps.select((task.step.form, task.step.side))

    def _explain(self) -> None:
        task, lines = self.steps.current(), []
        if task:
            step = task.step
            lines.append(tr("{rule}.", rule=named(step.rule)))
            if step.default:
                lines.append(tr("After {at} the firm is in default (Rule 16.05).", at=step.default))
            if step.directed and task.due != step.directed:
                lines.append(tr("With a directive to pay, it is due by {at}.", at=step.directed))
                lines.append(tr("Without, the bank's advice is due by {at}.", at=step.advice))
        self.note.say(" ".join(lines), Token.MUTED)

    def _can_fill_in(self) -> bool:
        task = self.steps.current()
        if task is None or task.standing is Standing.NOT_NEEDED:
            return False
        return task.filing is None or task.step.form.declares

    def _submitted(self) -> list[Task]:
        """The selected steps that have been submitted or, with none, all that have."""
        chosen = [task for task in self.steps.selected() if task.filing]
        return chosen or [task for task in self.steps.rows if task.filing]

    async def _fill_in(self) -> None:
        chosen, task = self.table.current(), self.steps.current()
        if chosen and task:
            await DeliveryForm(self.bench, chosen.case, task).ask()

    async def _print(self) -> None:
        if chosen := self.table.current():
            case = chosen.case
            documents = [form_document(case, t, t.filing) for t in self._submitted() if t.filing]
            await save_pdf(self.bench, documents, f"delivery-{case.contract.symbol}")


def _left(deadline: datetime, now: datetime) -> str:
    left = deadline - now.astimezone(UTC)
    if left < _IN_DAYS_FROM:
        return cells.countdown(now + left, now)
    return tr("{days} d {hours} h left", days=left.days, hours=left.seconds // 3600)


def _case_columns() -> list[Column[_Row]]:
    def price(row: _Row) -> str:
        text = row.case.contract.format(row.case.price)
        return text if row.case.final else f"≈ {text}"

    def position(row: _Row) -> Message:
        if row.side is None:
            return Message("Netted out")
        lots = f"{total(row.case.left, row.side):,}"
        return Message("{side} {lots}", side=words.SIDES[row.side], lots=lots)

    def accounts(row: _Row) -> str:
        side = row.side or Side.BUY
        return ", ".join(f"{x.account} {x.lots(side):,}" for x in row.case.left if x.lots(side))

    provisional = Message("Provisional until the last trading day is settled")
    return [
        Column(Message("Contract"), lambda row: row.case.contract.symbol),
        Column(Message("State"), _Row.state, tone=_Row.tone),
        Column(Message("Position"), position, tip=accounts),
        Column(Message("Pay"), lambda row: row.amounts()[0], Kind.NUMBER),
        Column(Message("Receive"), lambda row: row.amounts()[1], Kind.NUMBER),
        Column(
            Message("Price"),
            price,
            Kind.NUMBER,
            tip=lambda row: None if row.case.final else provisional,
        ),
        Column(Message("On"), lambda row: str(row.case.contract.settlement_day)),
        Column(Message("Through"), lambda row: _WAYS[row.case.procedure.cls]),
        Column(Message("Accounts"), accounts, hidden=True),
    ]
