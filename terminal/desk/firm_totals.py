"""Where every account stands, and the firm's sums, kept up a few accounts at a time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from heapq import nlargest

from terminal.core import events
from terminal.core.accounts import AccountKind
from terminal.core.ledger import Ledger
from terminal.core.money import ZERO
from terminal.core.statements import Statement
from terminal.desk import entries
from terminal.desk.desk import Desk
from terminal.desk.explain import Figure, Workings, beyond_cash
from terminal.desk.shortfalls import calls

SLICE = 40  # accounts valued in one step: a few milliseconds
_FEW = 300


class Pool(StrEnum):
    """The three kinds of margin, which are deposited apart."""

    HOUSE = "house"
    CUSTOMER = "customer"
    ADVANCED = "advanced"


_Key = tuple[bool, str, Pool, Figure]  # live or at the close, and the currency


@dataclass(frozen=True, slots=True)
class Standing:
    """One account in the firm's currency. An amount is None while a rate for it is missing."""

    statements: dict[str, Statement]  # live, each in its own currency
    equity: Decimal | None
    ratio: Decimal | None  # the lowest of its currencies'
    short_now: Decimal | None  # what a close at these prices would find
    owed: Decimal | None  # still to be paid in from the last close
    deadline: datetime | None  # None too once the firm has advanced it all

    @property
    def is_short(self) -> bool:
        return self.short_now != 0 or self.owed != 0


class FirmTotals:
    """Whoever shows these calls `step` once a frame. Unwatched, they cost nothing."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self.version = 0  # grows with every step that valued something
        self._start()

    def _start(self) -> None:
        self.standings: dict[str, Standing] = {}
        self._sums: dict[_Key, Decimal] = defaultdict(Decimal)
        self._shares: dict[str, dict[_Key, Decimal]] = {}
        self._ranked: dict[_Key, list[str]] = {}
        self._urgent: set[str] = set()
        self._round: list[str] = []
        self._seen: tuple[int, int] | None = None

    def apply(self, event: events.Event) -> None:
        if isinstance(event, entries.Joined | entries.Reconciled):
            self._start()
        elif account := event.audience():
            self._urgent.add(account)

    def tend(self) -> None:
        """There are no deadlines here."""

    @property
    def is_complete(self) -> bool:
        """Whether every account has been counted at least once."""
        return len(self.standings) >= len(self._desk.books.ledgers)

    def step(self) -> None:
        """Values the accounts that just changed, then the next of a round through them all."""
        ledgers = self._desk.books.ledgers
        if not self._round and self._seen != self._stamp():
            self._seen, self._round = self._stamp(), list(reversed(ledgers))
        due = [self._urgent.pop() for _ in range(min(SLICE // 2, len(self._urgent)))]
        due += [self._round.pop() for _ in range(min(SLICE - len(due), len(self._round)))]
        self.revalue(due)
        self.version += bool(due)
        if due and not self._round:
            self._ranked.clear()

    def revalue(self, accounts: Iterable[str]) -> None:
        """Out of turn, for those on screen."""
        for ledger in filter(None, map(self._desk.books.ledgers.get, accounts)):
            self._count(ledger)

    def currencies(self) -> list[str]:
        return sorted({currency for _, currency, _, _ in self._sums})

    def total(self, currency: str, pool: Pool, figure: Figure, *, live: bool) -> Decimal:
        """No account's surplus is set against another's shortfall."""
        return self._sums.get((live, currency, pool, figure), ZERO)

    def largest(
        self, currency: str, pool: Pool, figure: Figure, count: int, *, live: bool
    ) -> list[tuple[str, Decimal]]:
        """The accounts with the largest parts in a total. Many are ranked only once a round."""
        key = live, currency, pool, figure
        if key not in self._ranked or len(self._shares) <= _FEW:
            held = (id for id, share in self._shares.items() if key in share)
            self._ranked[key] = nlargest(count, held, key=lambda id: abs(self._shares[id][key]))
        return [(id, self._shares[id].get(key, ZERO)) for id in self._ranked[key]]

    def _stamp(self) -> tuple[int, int]:
        return self._desk.state.version, self._desk.prices.version

    def _count(self, ledger: Ledger) -> None:
        live, account = self._desk.margin.statements(ledger), ledger.account.id
        share = {
            (is_live, statement.currency, pool, figure): amount
            for is_live, statements in ((True, live), (False, ledger.statements))
            for statement in statements.values()
            for pool, figure, amount in self._contributions(ledger, statement)
            if amount
        }
        if share != self._shares.get(account):
            for key, amount in self._shares.get(account, {}).items():
                self._sums[key] -= amount
            for key, amount in share.items():
                self._sums[key] += amount
            self._shares[account] = share
        due, total = calls(ledger), self._desk.margin.total
        self.standings[account] = Standing(
            statements=live,
            equity=total((s.equity, s.currency) for s in live.values()),
            ratio=min((r for s in live.values() if (r := s.ratio) is not None), default=None),
            short_now=total((s.shortfall, s.currency) for s in live.values()),
            owed=total((call.owed, call.currency) for call in due),
            deadline=min((call.deadline for call in due if call.uncovered), default=None),
        )

    def _contributions(
        self, ledger: Ledger, statement: Statement
    ) -> Iterator[tuple[Pool, Figure, Decimal]]:
        customer = ledger.account.kind is AccountKind.CUSTOMER
        pool = Pool.CUSTOMER if customer else Pool.HOUSE
        yield pool, Figure.CASH, statement.cash
        yield pool, Figure.EQUITY, statement.equity
        yield pool, Figure.SHORTFALL, statement.shortfall
        if statement.lines:
            for figure, amount in beyond_cash(self._desk.books, statement).items():
                yield pool, figure, amount
            yield pool, Figure.BASE, statement.base
            yield pool, Figure.REQUIRED, statement.required
        if customer:
            yield Pool.ADVANCED, Figure.CASH, statement.advanced
            yield Pool.ADVANCED, Figure.SHORTFALL, statement.due_to_exchange
        books = self._desk.books
        if statement.day is None and (statement.lines or books.live_symbols(ledger.account.id)):
            workings = Workings(books, ledger, statement)
            yield pool, Figure.WITHDRAWABLE, workings.amount(Figure.WITHDRAWABLE)
            if not workings.is_exempt:
                yield pool, Figure.ORDER_MARGIN, workings.amount(Figure.ORDER_MARGIN)
        else:
            yield pool, Figure.WITHDRAWABLE, statement.withdrawable
