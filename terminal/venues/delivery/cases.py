"""One member's delivery of one contract: what it owes, what it has filed, and how it stands."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal
from enum import IntEnum
from functools import cached_property

from terminal.core.accounts import AccountKind
from terminal.core.contracts import Contract
from terminal.core.deliveries import Delivery
from terminal.core.ledger import Ledger
from terminal.core.market import Phase
from terminal.core.orders import Side
from terminal.venues.books import Books
from terminal.venues.delivery.netting import Holding, total
from terminal.venues.delivery.procedure import Form, Procedure, Step, is_currency, procedure_for
from terminal.venues.sheets import is_delivered


@dataclass(frozen=True, slots=True, kw_only=True)
class Filing:
    """A form as the clearing house received it."""

    reference: str
    symbol: str
    form: Form
    side: Side | None
    at: datetime
    by: str
    details: dict[str, str]
    netted: bool
    consents: tuple[str, ...]
    held: tuple[Holding, ...]
    left: tuple[Holding, ...]  # after netting
    price: Decimal
    final: bool  # the price is the last trading day's

    def of(self, account: str) -> "Filing":
        """The part that those who see only this account may know."""
        return replace(
            self,
            consents=(account,) if account in self.consents else (),
            held=tuple(each for each in self.held if each.account == account),
            left=tuple(each for each in self.left if each.account == account),
        )


def gather(filings: dict[str, Filing], part: Filing) -> None:
    """Puts a filing together again from its accounts' parts."""
    if known := filings.get(part.reference):
        part = replace(
            part,
            consents=known.consents + part.consents,
            held=known.held + part.held,
            left=known.left + part.left,
        )
    filings[part.reference] = part


class Standing(IntEnum):
    """The worse, the higher."""

    NOT_NEEDED = 0
    OPTIONAL = 1
    DONE = 2
    DUE = 3
    DONE_LATE = 4
    LATE = 5
    DEFAULT = 6


@dataclass(frozen=True, slots=True)
class Task:
    step: Step
    standing: Standing
    due: datetime | None
    filing: Filing | None = None

    @property
    def is_open(self) -> bool:
        return self.filing is None and self.standing >= Standing.DUE


@dataclass(frozen=True, kw_only=True)
class Case:
    contract: Contract
    procedure: Procedure
    held: tuple[Holding, ...]
    price: Decimal
    final: bool  # until the last trading day is settled, `price` is the latest settlement
    trading: bool  # so the position may still change
    filings: tuple[Filing, ...] = ()  # oldest first

    @cached_property
    def declaration(self) -> Filing | None:
        """The latest statement of the position, unless a correction has overtaken it."""
        latest = next((f for f in reversed(self.filings) if f.form.declares), None)
        return latest if latest and set(latest.held) == set(self.held) else None

    @property
    def left(self) -> tuple[Holding, ...]:
        return self.declaration.left if self.declaration else self.held

    @property
    def sides(self) -> list[Side]:
        return [side for side in Side if total(self.left, side)]

    @property
    def pending_sides(self) -> list[Side]:
        """Those that have been neither paid nor settled by agreement."""
        endings = (Form.PAYMENT, Form.ALTERNATIVE)
        return [side for side in self.sides if not any(self.filed(f, side) for f in endings)]

    def amounts(self, side: Side) -> Delivery:
        return Delivery.of(self.contract, side, total(self.left, side), self.price)

    def filed(self, form: Form, side: Side | None = None) -> Filing | None:
        """What was filed before the declaration in force was about another position."""
        if form.declares:
            return self.declaration
        since = self.filings.index(self.declaration) if self.declaration else 0
        return next((f for f in self.filings[since:] if (f.form, f.side) == (form, side)), None)

    def tasks(self, now: datetime) -> list[Task]:
        steps = (step for step in self.procedure.steps if step.side in (None, *self.sides))
        return [self._task(step, now) for step in steps if self.sides or step.form.declares]

    def _task(self, step: Step, now: datetime) -> Task:
        filing, due = self.filed(step.form, step.side), self._due(step, now)
        ended = None if step.form.declares else self._ended(step.side)
        at = filing.at if filing else ended or now
        late = due is not None and at > due
        if not filing and self._is_optional(step, now):
            standing = Standing.NOT_NEEDED if ended else Standing.OPTIONAL
        elif step.default and at > step.default:
            standing = Standing.DEFAULT
        elif filing:
            standing = Standing.DONE_LATE if late else Standing.DONE
        elif ended:
            standing = Standing.NOT_NEEDED
        else:
            standing = Standing.LATE if late else Standing.DUE
        return Task(step, standing, due, filing)

    def _ended(self, side: Side | None) -> datetime | None:
        """When that side, or the last of both, was paid or settled by agreement."""
        sides = [side] if side else self.sides
        if set(sides) & set(self.pending_sides):
            return None
        endings = (self.filed(f, s) for s in sides for f in (Form.PAYMENT, Form.ALTERNATIVE))
        return max(filing.at for filing in endings if filing)

    def _is_optional(self, step: Step, now: datetime) -> bool:
        """A directive is needed only once it is too late to deposit without one."""
        if step.form is Form.DIRECTIVE:
            deposit = self.procedure.step(Form.PAYMENT, step.side)
            return bool(deposit and deposit.due and now <= deposit.due)
        return step.form in (Form.INABILITY, Form.ALTERNATIVE)

    def _due(self, step: Step, now: datetime) -> datetime | None:
        directive = self.procedure.step(Form.DIRECTIVE, step.side)
        if not (step.directed and step.due and directive and directive.due):
            return step.due
        still_can = step.due < now <= directive.due and not self.filed(step.form, step.side)
        return step.directed if still_can or self.filed(Form.DIRECTIVE, step.side) else step.due


def cases(
    books: Books,
    ledgers: Iterable[Ledger],
    filings: Iterable[Filing],
    at: datetime,
    days_ahead: int = 0,
) -> list[Case]:
    """One member's, oldest first. A position has one from `days_ahead` before its last day."""
    lots: dict[str, dict[str, Counter[Side]]] = defaultdict(lambda: defaultdict(Counter))
    final: dict[str, Decimal] = {}
    latest: dict[str, Decimal] = {}
    for ledger in ledgers:
        for delivery in ledger.deliveries:
            lots[delivery.symbol][ledger.account.id][delivery.side] += delivery.lots
            final[delivery.symbol] = delivery.price
        for symbol, position in ledger.positions.items():
            lots[symbol][ledger.account.id].update({side: position.held(side) for side in Side})
            latest[symbol] = books.settlements.get(symbol, position.lots[-1].mark)
    found, filed = [], list(filings)
    for symbol, accounts in lots.items():
        contract = books.venues.contract(symbol)
        today = at.astimezone(books.venues[symbol].zone).date()
        last = contract.last_trading_day
        near = last is not None and last <= today + timedelta(days_ahead)
        if near and is_currency(contract) and is_delivered(books.venues, contract):
            session = books.venues.session(contract, at)
            case = Case(
                contract=contract,
                procedure=procedure_for(books.venues, contract),
                held=_holdings(books.ledgers, accounts),
                price=final[symbol] if symbol in final else latest[symbol],
                final=symbol in final,
                trading=session.phase is not Phase.CLOSED or session.opens_at is not None,
                filings=tuple(filing for filing in filed if filing.symbol == symbol),
            )
            found.append(case)
    return sorted(found, key=lambda case: (case.contract.settlement_day, case.contract.symbol))


def next_task(tasks: Sequence[Task]) -> Task | None:
    """The first that is still to do."""
    return next((task for task in tasks if task.is_open), None)


def _holdings(
    ledgers: Mapping[str, Ledger], lots: Mapping[str, Counter[Side]]
) -> tuple[Holding, ...]:
    return tuple(
        Holding(id, ledgers[id].account.kind is AccountKind.CUSTOMER, n[Side.BUY], n[Side.SELL])
        for id, n in sorted(lots.items())
    )
