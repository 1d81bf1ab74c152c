"""Deposits, withdrawals, and the firm's advance in a customer's place."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from PySide6.QtWidgets import QLineEdit

from terminal.core.accounts import AccountKind, Right
from terminal.core.ledger import Ledger
from terminal.core.money import MAX_AMOUNT, ZERO, is_sane
from terminal.core.text import Message, tr
from terminal.core.violations import Violation
from terminal.desk.shortfalls import calls
from terminal.files.values import BadValueError, parse_price, tidy
from terminal.ui.kit import CheckedForm, Choice, Fault, Workbench
from terminal.ui.risk import cells
from terminal.venues.requests import check_cash

_MOVES = {  # the sign, and whether the money is the firm's
    (1, False): Message("Deposit"),
    (-1, False): Message("Withdraw", meaning="cash"),
    (1, True): Message("Advance the firm's money"),
    (-1, True): Message("Return the firm's advance"),
}


class CashForm(CheckedForm):
    def __init__(self, bench: Workbench, ledger: Ledger) -> None:
        account, desk = ledger.account, bench.desk
        super().__init__(
            bench, tr("Margin of {account}", account=account.id), tr("Deposit"), account.name
        )
        self._account = account.id
        customer = account.kind is AccountKind.CUSTOMER
        self.move_kind = Choice({k: name for k, name in _MOVES.items() if customer or not k[1]})
        taken = {contract.margin_currency for contract in desk.venues.contracts(desk.clock.now())}
        currencies = sorted({*taken, *ledger.cash, *ledger.advanced})
        self.currency = Choice({each: each for each in currencies}, desk.margin.currency)
        self.amount = QLineEdit(maxLength=30)
        self.add(tr("Action"), self.move_kind)
        self.add(tr("Amount"), self.amount)
        self.add(tr("Currency"), self.currency)
        self.amount.setFocus()

    def is_filled_in(self) -> bool:
        return self._amount() is not None

    def faults(self) -> Iterator[Fault]:
        desk, amount = self.desk, self._amount()
        self.confirm.setText(self.move_kind.currentText())
        yield from desk.gate.readiness(Right.ADMINISTER)
        if (ledger := desk.books.ledgers.get(self._account)) is None:
            yield Message("The exchange no longer lists this account.")
            return
        self.summary.say(self._describe(ledger, amount))
        if amount is not None:
            currency, advanced = self.currency.value, self.move_kind.value[1]
            yield from check_cash(
                desk.books, ledger, currency, amount, advanced, desk.prices.marks()
            )
        elif tidy(self.amount.text()):
            yield Message("Enter an amount above zero, such as 500,000.")

    async def send(self) -> Sequence[Violation]:
        amount, advanced = self._amount() or ZERO, self.move_kind.value[1]
        return await self.desk.move_cash(
            self._account, self.currency.value, amount, advanced=advanced
        )

    def _amount(self) -> Decimal | None:
        """Negative for money that leaves. A comma only ever groups thousands."""
        text = tidy(self.amount.text()).lstrip("¥").removesuffix("円")
        try:
            amount = parse_price(text, ".")
        except BadValueError:
            return None
        is_plain = "," not in text.partition(".")[2] and ("." in text or amount == int(amount))
        return amount * self.move_kind.value[0] if amount > 0 and is_plain else None

    def _describe(self, ledger: Ledger, amount: Decimal | None) -> str:
        currency, advanced = self.currency.value, self.move_kind.value[1]
        held = (ledger.advanced if advanced else ledger.cash).get(currency, ZERO)
        now = cells.money(held, currency)
        if amount is not None and is_sane(amount, MAX_AMOUNT):
            now = f"{now} → {cells.money(held + amount, currency)}"
        free = cells.money(self.desk.margin.withdrawable(ledger, currency), currency)
        lines = [
            tr("Firm's advance: {amount}", amount=now)
            if advanced
            else tr("Cash: {amount}\nWithdrawable now: {free}", amount=now, free=free)
        ]
        for call in calls(ledger):
            owed = cells.money(call.uncovered if advanced else call.owed, call.currency)
            lines.append(
                tr("Shortfall to pay in: {amount} {currency}", amount=owed, currency=call.currency)
            )
        return "\n".join(lines)
