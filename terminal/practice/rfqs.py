"""Announces requests for quotes, and opens the books of strategies."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import timedelta
from typing import TYPE_CHECKING

from terminal.api.base import Command
from terminal.api.rfqs import (
    RULE,
    Board,
    HaltQuoteRequest,
    ListStrategy,
    QuoteRequested,
    QuoteRequestHalted,
    QuoteRequestTaken,
    RequestQuote,
    StrategyListed,
    unfit,
)
from terminal.core.accounts import User
from terminal.core.events import Event
from terminal.core.orders import Side
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.practice.department import Department, Handler

if TYPE_CHECKING:
    from terminal.practice.exchange import Exchange

# Practice values: the rulebook leaves both to the exchange.
LASTS = timedelta(seconds=90)
MOST_STRATEGIES = 300

_STRATEGIES = "Listed strategies"


class RfqOffice(Department):
    def __init__(self, exchange: "Exchange") -> None:
        super().__init__(exchange)
        self._board = Board(exchange.books)

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {RequestQuote: self._request, ListStrategy: self._list, HaltQuoteRequest: self._halt}

    def apply(self, event: Event) -> None:
        self._board.apply(event)
        floor = self.exchange.floor
        if isinstance(event, QuoteRequested | StrategyListed) and event.symbol not in floor.markets:
            floor.quote(event.symbol, (), ())  # which opens its book

    def _request(self, command: RequestQuote, user: User) -> Iterable[Violation]:
        exchange, now = self.exchange, self.exchange.now

        def act() -> list[Violation]:
            if found := [*self._board.check(command, user, now), *self._room_for(command.symbol)]:
                return found
            reference = exchange.new_id("Q")
            exchange.emit(
                QuoteRequestTaken(
                    at=now,
                    account=command.account,
                    id=command.id,
                    reference=reference,
                    by=user.name,
                )
            )
            announce(exchange, reference, command.symbol, command.quantity, command.side)
            return []

        if exchange.ledger(command.account, user) is None:
            return self._board.check(command, user, now)
        return exchange.once(f"rfq\n{command.account}\n{command.id}", act)

    def _list(self, command: ListStrategy, user: User) -> Iterator[Violation]:
        exchange, symbol = self.exchange, command.symbol
        contract = exchange.venues.find(symbol)
        if not (
            contract and contract.legs and exchange.venues.session(contract, exchange.now).until
        ):
            text = Message("“{symbol}” is not a strategy that can trade.", symbol=symbol)
            yield Violation(Code.SYMBOL, "symbol", _STRATEGIES, text)
        elif found := [*unfit(exchange.books, symbol, 1, exchange.now), *self._room_for(symbol)]:
            yield from found
        elif symbol not in exchange.floor.markets:
            exchange.emit(StrategyListed(at=exchange.now, symbol=symbol))

    def _room_for(self, symbol: str) -> Iterator[Violation]:
        """Every strategy's prices are worked out again whenever one of its legs moves."""
        exchange, markets = self.exchange, self.exchange.floor.markets
        contract = exchange.venues.find(symbol)
        if contract and contract.legs and symbol not in markets:
            listed = (market.contract for market in markets.values() if market.contract.legs)
            trading = sum(bool(exchange.venues.session(c, exchange.now).until) for c in listed)
            if trading >= MOST_STRATEGIES:
                text = Message(
                    "{most} strategies are listed already. Another can still be ordered.",
                    most=MOST_STRATEGIES,
                )
                yield Violation(Code.STATE, "symbol", _STRATEGIES, text)

    def _halt(self, command: HaltQuoteRequest, user: User) -> Iterator[Violation]:
        rfq, now = self._board.requests.get(command.reference), self.exchange.now
        if rfq is None:
            yield Violation(Code.STATE, "reference", RULE, Message("There is no such request."))
        elif rfq.is_open(now):
            self.exchange.emit(QuoteRequestHalted(at=now, reference=command.reference))


def announce(
    exchange: "Exchange", reference: str, symbol: str, lots: int, side: Side | None
) -> None:
    now = exchange.now
    exchange.emit(
        QuoteRequested(
            at=now, reference=reference, symbol=symbol, quantity=lots, side=side, until=now + LASTS
        )
    )
