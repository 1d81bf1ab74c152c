"""Opens an account, or changes one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from PySide6.QtWidgets import QCheckBox, QLineEdit

from terminal.core.accounts import Account, AccountKind, Closing, Right
from terminal.core.labels import label
from terminal.core.money import ZERO
from terminal.core.text import Message, tr
from terminal.core.violations import Violation
from terminal.files.accounts import LONGEST_ID, LONGEST_NAME, account_faults, parse_percent
from terminal.files.values import BadValueError, tidy
from terminal.ui.kit import CheckedForm, Choice, Fault, Token, Workbench
from terminal.ui.risk import cells


class AccountForm(CheckedForm):
    def __init__(self, bench: Workbench, known: Account | None = None) -> None:
        title = tr("Edit {account}", account=known.id) if known else tr("Open an account")
        super().__init__(bench, title, tr("Save"))
        self._known = known
        self._start = start = known or Account(
            "", AccountKind.CUSTOMER, member=self.desk.user.member
        )
        self.id = QLineEdit(start.id, maxLength=LONGEST_ID)
        self.name = QLineEdit(start.name, maxLength=LONGEST_NAME)
        self.address = QLineEdit(start.address, maxLength=LONGEST_NAME)
        self.kind = Choice({kind: label(kind) for kind in AccountKind}, start.kind)
        self.closing = Choice({method: label(method) for method in Closing}, start.closing)
        self.add_on = _percentage(start.add_on, tr("None. 25% asks a quarter more order margin"))
        self.alert = _percentage(start.alert, tr("None. Equity as a % of the base amount"))
        self.loss_cut = _percentage(start.loss_cut, tr("None. Equity as a % of the base amount"))
        self.professional = _flag(start.professional, tr("Professional investor: no order margin"))
        self.non_resident = _flag(start.non_resident, tr("Non-resident"))
        self.financial_firm = _flag(start.financial_firm, tr("Financial firm: no monthly notice"))
        self.electronic = _flag(start.electronic_notices, tr("Has agreed to electronic notices"))
        if known is None:
            self.add(tr("Account"), self.id)
        self.add(tr("Name"), self.name)
        self.add(tr("Address", meaning="postal"), self.address)
        self.add(tr("Kind"), self.kind)
        self.add(tr("Closing method"), self.closing)
        self.add(tr("Add-on"), self.add_on)
        self.add(tr("Alert level"), self.alert)
        self.add(tr("Loss-cut level"), self.loss_cut)
        for flag in (self.professional, self.non_resident, self.financial_firm, self.electronic):
            self.add("", flag)
        self.kind.setEnabled(known is None)
        self.setMinimumWidth(460)

    def is_filled_in(self) -> bool:
        return bool(tidy(self.id.text()))

    def faults(self) -> Iterator[Fault]:
        yield from self.desk.gate.readiness(Right.ADMINISTER)
        self.summary.clear()
        try:
            account = self._account()
        except BadValueError as error:
            yield error.message
            return
        ledger = self.desk.books.ledgers.get(account.id)
        if ledger and self._known is None:
            yield Message("{account} is open already. Choose another id.", account=account.id)
        elif account.id:
            yield from account_faults(account, ledger)
        statements = self.desk.margin.statements(ledger).values() if ledger and self._known else ()
        for ratio in (statement.ratio for statement in statements):
            if ratio is not None and account.loss_cut and ratio < account.loss_cut:
                text = tr(
                    "⚠ The margin ratio is {ratio}, so this level fires loss-cut at once.",
                    ratio=cells.percent(ratio),
                )
                self.summary.say(text, Token.WARNING)

    async def send(self) -> Sequence[Violation]:
        return await self.desk.save_account(self._account())

    def _account(self) -> Account:
        return replace(
            self._start,
            id=self._start.id or tidy(self.id.text()),
            name=self.name.text().strip(),
            address=self.address.text().strip(),
            kind=self.kind.value,
            closing=self.closing.value,
            add_on=_ratio(self.add_on) or ZERO,
            alert=_ratio(self.alert),
            loss_cut=_ratio(self.loss_cut),
            professional=self.professional.isChecked(),
            non_resident=self.non_resident.isChecked(),
            financial_firm=self.financial_firm.isChecked(),
            electronic_notices=self.electronic.isChecked(),
        )


def _percentage(ratio: Decimal | None, hint: str) -> QLineEdit:
    return QLineEdit(cells.level(ratio), maxLength=20, placeholderText=hint)


def _flag(checked: bool, text: str) -> QCheckBox:
    box = QCheckBox(text)
    box.setChecked(checked)
    return box


def _ratio(field: QLineEdit) -> Decimal | None:
    return (parse_percent(field.text()) or None) if tidy(field.text()) else None
