"""Accounts, their cash and their close-out declarations."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from terminal.api.base import Command
from terminal.api.commands import DeclareCloseOut, MoveCash, SaveAccount
from terminal.core.accounts import User
from terminal.core.events import AccountSaved, CashMoved, ClosedOut
from terminal.core.ledger import Ledger
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.practice.controls import unlisted
from terminal.practice.department import Department, Handler
from terminal.practice.users import not_your_account
from terminal.venues.requests import check_account, check_cash, check_close_out

_ACCOUNTS = "Accounts"
_LONGEST_ID = 128
_LONGEST_NAME = 200


class AccountOffice(Department):
    def handlers(self) -> Mapping[type[Command], Handler]:
        return {SaveAccount: self._save, MoveCash: self._once, DeclareCloseOut: self._once}

    def _save(self, command: SaveAccount, user: User) -> Iterator[Violation]:
        account = command.details
        existing = self.exchange.books.ledgers.get(account.id)
        if not user.sees(account) or (existing and not user.sees(existing.account)):
            text = Message("You cannot open or change this account. Check its id and member.")
            yield Violation(Code.ACCOUNT, "id", _ACCOUNTS, text)
        elif not (0 < len(account.id) <= _LONGEST_ID and account.id.isprintable()):
            text = Message("Enter an id of 1 to {most} printable characters.", most=_LONGEST_ID)
            yield Violation(Code.ACCOUNT, "id", _ACCOUNTS, text)
        elif len(account.name) > _LONGEST_NAME:
            text = Message("Enter a name of at most {most} characters.", most=_LONGEST_NAME)
            yield Violation(Code.ACCOUNT, "name", _ACCOUNTS, text)
        elif violations := list(check_account(account, existing)):
            yield from violations
        elif existing is None or existing.account != account:
            self.exchange.emit(AccountSaved(at=self.exchange.now, details=account))

    def _once(self, command: MoveCash | DeclareCloseOut, user: User) -> Sequence[Violation]:
        ledger = self.exchange.ledger(command.account, user)
        if ledger is None:
            return [not_your_account()]
        if isinstance(command, MoveCash):
            attempt = self._move_cash(command, ledger, user)
        else:
            attempt = self._close_out(command, ledger, user)
        # Market makers' ids are kept apart, so no first answer crosses the wall to brokerage.
        scope = f"{ledger.account.member} {ledger.account.makes_markets}"
        return self.exchange.once(f"{command.route} {scope} {command.id}", lambda: attempt)

    def _move_cash(self, command: MoveCash, ledger: Ledger, user: User) -> Iterator[Violation]:
        exchange = self.exchange
        marks = exchange.books.marks(exchange.depths())
        checks = check_cash(
            exchange.books, ledger, command.currency, command.amount, command.advanced, marks
        )
        if violations := list(checks):
            yield from violations
        else:
            exchange.emit(CashMoved(at=exchange.now, by=user.name, **command.model_dump()))

    def _close_out(
        self, command: DeclareCloseOut, ledger: Ledger, user: User
    ) -> Iterator[Violation]:
        exchange, now = self.exchange, self.exchange.now
        contract = exchange.venues.find(command.symbol)
        if contract is None:
            yield unlisted(command.symbol)
            return
        clearing = exchange.venues[contract.venue].clearing
        day = clearing.close_out_day(contract, now)
        violations = list(
            check_close_out(exchange.books, ledger, contract, command.quantity, command.lots, now)
        )
        if violations or isinstance(day, Violation):
            yield from violations
        else:
            declared = ClosedOut(at=now, day=day, by=user.name, **command.model_dump())
            exchange.emit(replace(declared, fee=clearing.close_out_fee(ledger, declared)))
