"""The clearing house's delivery desk: takes each member's forms, and stamps when they came."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from terminal.api.base import Command
from terminal.api.delivery import DeliveryFiled, FileDelivery
from terminal.api.delivery_rules import check_filing, filing_of
from terminal.core.accounts import User
from terminal.core.events import Event
from terminal.core.violations import Violation
from terminal.practice.department import Department, Handler
from terminal.practice.users import not_your_account
from terminal.venues.delivery.cases import Filing, cases, gather

if TYPE_CHECKING:
    from terminal.practice.exchange import Exchange


class DeliveryOffice(Department):
    def __init__(self, exchange: "Exchange") -> None:
        super().__init__(exchange)
        self._filings: dict[str, dict[str, Filing]] = defaultdict(dict)  # by member

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {FileDelivery: self._file_once}

    def apply(self, event: Event) -> None:
        if isinstance(event, DeliveryFiled):
            member = self.exchange.books.ledgers[event.account].account.member
            gather(self._filings[member], event.filing)

    def _file_once(self, form: FileDelivery, user: User) -> Sequence[Violation]:
        key = f"delivery {user.member} {form.id}"
        return self.exchange.once(key, lambda: self._take(form, user))

    def _take(self, form: FileDelivery, user: User) -> list[Violation]:
        exchange, books, now = self.exchange, self.exchange.books, self.exchange.now
        ledgers = [x for x in books.ledgers.values() if x.account.member == user.member]
        known = cases(books, ledgers, self._filings[user.member].values(), now)
        case = next((each for each in known if each.contract.symbol == form.symbol), None)
        if case and not all(exchange.ledger(each.account, user) for each in case.held):
            return [not_your_account()]
        found = list(check_filing(case, form, now))
        if case and not found:
            filing = filing_of(case, form, exchange.new_id("D"), user.name, now)
            for account in (each.account for each in case.held):
                exchange.emit(DeliveryFiled(at=now, account=account, filing=filing.of(account)))
        return found
