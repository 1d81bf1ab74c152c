"""The exchanges' position limits and large open positions, for each client and for the house."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import cast

from terminal.core.accounts import Account, AccountKind
from terminal.core.contracts import venue_of
from terminal.core.ledger import Ledger
from terminal.core.money import ZERO
from terminal.core.orders import OrderRequest, OrderType, Side
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.venues.books import Books
from terminal.venues.editions import in_force
from terminal.venues.traits import LimitsPositions, PositionLimit

HOUSE = ""  # as a holder: every account but the customers'. No account has this id.

OptionDeltas = Mapping[tuple[str, str], Decimal]  # entered by hand, by holder and limit's key


@dataclass(frozen=True, slots=True, kw_only=True)
class Usage:
    """One holder against one limit. Figures are in the limit's lots; long is positive."""

    venue: str
    holder: str  # a customer's account, or HOUSE
    limit: PositionLimit
    futures: Decimal
    options: Decimal
    buying: Decimal  # how much longer live orders could make it
    selling: Decimal  # and how much shorter

    @property
    def net(self) -> Decimal:
        return self.futures + self.options

    @property
    def share(self) -> Decimal:
        """Of the limit that is used: above 1 in a breach."""
        return abs(self.net) / self.limit.lots

    def headroom(self, side: Side) -> Decimal:
        """How much longer, or shorter, new orders may make it. Negative in a breach."""
        live = self.buying if side is Side.BUY else self.selling
        return self.limit.lots - side.sign * self.net - live


@dataclass(frozen=True, slots=True, kw_only=True)
class LargePosition:
    holder: str
    symbol: str
    long: int
    short: int
    level: int  # the lots from which it is reported


def holder_of(account: Account) -> str:
    return account.id if account.kind is AccountKind.CUSTOMER else HOUSE


def usages(books: Books, at: datetime, options: OptionDeltas | None = None) -> list[Usage]:
    """Every limit of every holder who has a position, a live order or an options delta under it."""
    found = (
        _usage(books, venue.code, limit, holder, ledgers, options or {})
        for venue in books.venues
        for limit in limits_of(books, venue.code, at)
        for holder, ledgers in _holders(books).items()
    )
    return [each for each in found if each.futures or each.options or each.buying or each.selling]


def limits_of(books: Books, venue: str, at: datetime) -> list[PositionLimit]:
    rulebook = in_force(books.venues[venue], at)
    has_limits = hasattr(rulebook, "position_limits")  # isinstance of a Protocol takes 20 µs
    return list(cast(LimitsPositions, rulebook).position_limits(at)) if has_limits else []


def check_position_limits(
    books: Books,
    order: OrderRequest,
    at: datetime,
    options: OptionDeltas | None = None,
    replacing: int = 0,
) -> Iterator[Violation]:
    """The limits that would be passed if this order filled, and all that push the same way.

    `replacing` is the live lots that it takes the place of.
    """
    ledger, venue = books.ledgers[order.account], venue_of(order.symbol)
    if not (limits := limits_of(books, venue, at)):
        return
    closes = order.quantity <= ledger.position(order.symbol).held(order.side.opposite)
    if order.quantity <= replacing or (order.type is OrderType.LOSS_CUT and closes):
        return
    holder = holder_of(ledger.account)
    ledgers = [ledger]
    if holder == HOUSE:
        customer = AccountKind.CUSTOMER
        ledgers = [each for each in books.ledgers.values() if each.account.kind is not customer]
    for limit in limits:
        if not (weight := _weight(books, venue, limit, order.symbol)):
            continue
        usage = _usage(books, venue, limit, holder, ledgers, options or {})
        # A position that is over the limit has all the more room the other way, so it can reduce.
        room = usage.headroom(order.side if weight > 0 else order.side.opposite)
        most = max(0, int((room + abs(weight) * replacing) / abs(weight)))
        if order.quantity > most:
            yield Violation(Code.POSITION_LIMIT, "quantity", limit.rule, _breach(usage, most))


def large_positions(books: Books, at: datetime) -> list[LargePosition]:
    """The months in which a holder's longs, or shorts, are at the reporting level or above."""
    found = []
    for holder, ledgers in _holders(books).items():
        longs, shorts = Counter[str](), Counter[str]()
        for position in (p for ledger in ledgers for p in ledger.positions.values()):
            longs[position.symbol] += position.long
            shorts[position.symbol] += position.short
        for symbol, long in sorted(longs.items()):
            venue, short = in_force(books.venues[symbol], at), shorts[symbol]
            contract = venue.contract(symbol)
            if contract and isinstance(venue, LimitsPositions):
                level = venue.large_position(contract)
                if level and max(long, short) >= level:
                    row = LargePosition(
                        holder=holder, symbol=symbol, long=long, short=short, level=level
                    )
                    found.append(row)
    return found


def _holders(books: Books) -> dict[str, list[Ledger]]:
    holders: dict[str, list[Ledger]] = {}
    for ledger in books.ledgers.values():
        holders.setdefault(holder_of(ledger.account), []).append(ledger)
    return holders


def _weight(books: Books, venue: str, limit: PositionLimit, symbol: str) -> Decimal:
    if venue_of(symbol) != venue or limit.symbol not in (None, symbol):
        return ZERO
    contract = books.venues.find(symbol)
    return limit.weights.get(contract.product, ZERO) if contract else ZERO


def _usage(
    books: Books,
    venue: str,
    limit: PositionLimit,
    holder: str,
    ledgers: list[Ledger],
    options: OptionDeltas,
) -> Usage:
    futures, live = ZERO, dict.fromkeys(Side, ZERO)
    for ledger in ledgers:
        account = ledger.account.id
        for symbol in {*ledger.positions, *books.live_symbols(account)}:
            if weight := _weight(books, venue, limit, symbol):
                futures += weight * ledger.position(symbol).net
                for side in Side:
                    push = side if weight > 0 else side.opposite
                    live[push] += abs(weight) * books.pending(account, symbol, side)
    return Usage(
        venue=venue,
        holder=holder,
        limit=limit,
        futures=futures,
        options=options.get((holder, limit.key), ZERO) if limit.counts_options else ZERO,
        buying=live[Side.BUY],
        selling=live[Side.SELL],
    )


def _breach(usage: Usage, most: int) -> Message:
    return Message(
        "The exchange's limit on {name} is {limit} for {holder}. "
        "With positions and live orders, there is room for {most} more lots of this contract.",
        name=usage.limit.name,
        limit=f"{usage.limit.lots:,}",
        holder=usage.holder or Message("the house accounts together"),
        most=f"{most:,}",
    )
