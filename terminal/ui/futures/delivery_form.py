"""One step of a delivery as a form: prefilled, checked as one types, and submitted."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QLineEdit, QListWidget, QListWidgetItem, QPushButton

from terminal.api.delivery import LONGEST_DETAIL, FileDelivery
from terminal.api.delivery_rules import check_filing, filing_of, left_by
from terminal.core.deliveries import Delivery
from terminal.core.orders import Side
from terminal.core.text import Message, named, tr
from terminal.core.violations import Violation
from terminal.desk.delivery import words
from terminal.desk.delivery.feature import Deliveries
from terminal.desk.delivery.papers import form_document
from terminal.desk.expiries import MOST_DAYS_AHEAD
from terminal.ui.kit import CheckedForm, Fault, Label, Token, Workbench, row
from terminal.ui.printing import save_pdf
from terminal.venues.delivery.cases import Case, Standing, Task
from terminal.venues.delivery.netting import total
from terminal.venues.delivery.procedure import Form

_CONSENTS_SHOWN = 3


class DeliveryForm(CheckedForm):
    def __init__(self, bench: Workbench, case: Case, task: Task) -> None:
        step = task.step
        confirm = tr("Mark as paid") if step.form is Form.PAYMENT else tr("Submit")
        super().__init__(bench, words.step_name(step), confirm, _heading(case, task))
        self._deliveries = self.desk.feature(Deliveries)
        self._case, self._task = case, task
        self.setMinimumWidth(560)
        self.body.setSpacing(6)
        self.form.setVerticalSpacing(3)
        self.fields: dict[str, QLineEdit] = {}
        for blank in step.blanks(case.contract, Side):
            field = QLineEdit(self._deliveries.usual(blank), maxLength=LONGEST_DETAIL)
            self.fields[blank.key] = field
            self.add(words.blank_name(blank), field)
        self.netted = QCheckBox(tr("Net longs against shorts"))
        self.agreement = QCheckBox(tr("The firm has a written agreement on delivery and receipt"))
        self.consents = QListWidget()
        if step.form.declares and all(total(case.held, side) for side in Side):
            self._add_netting()
        self.draft = QPushButton(tr("Print a draft…"), autoDefault=False)
        self.draft.clicked.connect(lambda: bench.spawn(self._print()))
        self.body.takeAt(self.body.count() - 1)
        self.body.addLayout(row(self.draft, None, self.confirm, self.cancel))
        next((f for f in self.fields.values() if not f.text()), self.confirm).setFocus()

    def is_filled_in(self) -> bool:
        return all(text.strip() for text in self._command().details.values())

    def faults(self) -> Iterator[Fault]:
        case = self._deliveries.case(self._case.contract.symbol, MOST_DAYS_AHEAD)
        self._case = case or self._case
        command = self._command()
        for key, field in self.fields.items():
            self.form.setRowVisible(field, key in command.details)
        for widget in (self.agreement, self.consents):
            widget.setEnabled(command.netted)
        self.summary.say("\n".join(self._amounts(command)) or tr("Nothing is left to deliver."))
        yield from self.desk.gate.readiness(command.right)
        found = check_filing(case, command, self.desk.clock.now())
        yield from (violation for violation in found if violation.field not in self.fields)

    async def send(self) -> Sequence[Violation]:
        return await self._deliveries.submit(self._command(self.desk.new_id()))

    def _add_netting(self) -> None:
        declared = self._case.declaration
        for box in (self.netted, self.agreement):
            box.setChecked(bool(declared and declared.netted))
        self.add(tr("Netting"), self.netted)
        self.add("", self.agreement)
        for each in (each for each in self._case.held if each.customer):
            text = tr(
                "{account}: {long} long, {short} short",
                account=each.account,
                long=each.long,
                short=each.short,
            )
            item = QListWidgetItem(text, self.consents)
            item.setData(Qt.ItemDataRole.UserRole, each.account)
            asked = declared and each.account in declared.consents
            item.setCheckState(Qt.CheckState.Checked if asked else Qt.CheckState.Unchecked)
        if count := self.consents.count():
            height = self.consents.sizeHintForRow(0) * min(count, _CONSENTS_SHOWN)
            self.consents.setFixedHeight(height + 6)
            self.consents.setAccessibleName(name := tr("Customers who asked in writing"))
            self.form.addRow(Label(name, Token.MUTED), self.consents)
            self.consents.itemChanged.connect(self.edited)

    def _command(self, id: str = "draft") -> FileDelivery:
        case, step, netted = self._case, self._task.step, self.netted.isChecked()
        items = map(self.consents.item, range(self.consents.count() if netted else 0))
        ticked = (item for item in items if item.checkState() is Qt.CheckState.Checked)
        command = FileDelivery(
            id=id,
            symbol=case.contract.symbol,
            form=step.form,
            side=step.side,
            long=0,
            short=0,
            netted=netted,
            agreement=self.agreement.isChecked(),
            consents=tuple(item.data(Qt.ItemDataRole.UserRole) for item in ticked),
        )
        left = left_by(case, command)
        blanks = step.blanks(case.contract, [side for side in Side if total(left, side)])
        return command.model_copy(
            update={
                "long": total(left, Side.BUY),
                "short": total(left, Side.SELL),
                "details": {blank.key: self.fields[blank.key].text() for blank in blanks},
            }
        )

    def _amounts(self, command: FileDelivery) -> Iterator[str]:
        case = self._case
        for side, lots in ((Side.BUY, command.long), (Side.SELL, command.short)):
            if lots and command.side in (None, side):
                owed = Delivery.of(case.contract, side, lots, case.price)
                pay, receive = words.paid_and_received(owed)
                yield tr(
                    "{side} {lots}: pay {pay}, receive {receive}.",
                    side=words.SIDES[side],
                    lots=f"{lots:,}",
                    pay=pay,
                    receive=receive,
                )
        if not case.final and (command.long or command.short):
            yield tr("Amounts are provisional until the last trading day is settled.")

    async def _print(self) -> None:
        desk, step = self.desk, self._task.step
        draft = filing_of(self._case, self._command(), "", desk.user.name, desk.clock.now())
        document = form_document(self._case, self._task, draft)
        await save_pdf(self.bench, [document], f"{draft.symbol}-{step.form}-draft")


def _heading(case: Case, task: Task) -> str:
    symbol, rule = case.contract.symbol, task.step.rule
    lines = [tr("{symbol}, under {rule}.", symbol=symbol, rule=named(rule))]
    if task.due:
        lines.append(tr("Due by {due}.", due=words.deadline(task)))
    if task.filing:
        text = Message(
            "This replaces {reference}, counts as submitted now, and voids later forms.",
            reference=task.filing.reference,
        )
        lines.append(str(text))
    elif task.standing >= Standing.LATE:
        lines.append(tr("That time has passed, and the exchange will record it."))
    return " ".join(lines)
