"""Requests for quotes: the firm's own, and those that the exchange passes on."""

from terminal.api.rfqs import Board, ListStrategy, QuoteRequestHalted, RequestQuote
from terminal.core.accounts import Right
from terminal.core.events import Event
from terminal.core.orders import Side
from terminal.core.text import Message
from terminal.core.violations import Violation
from terminal.desk.desk import Desk
from terminal.desk.entries import Joined
from terminal.desk.notes import Severity, Topic


class Rfqs:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self.board = Board(desk.books)

    def check(
        self, account: str, symbol: str, lots: int, side: Side | None
    ) -> tuple[Violation, ...]:
        desk, command = self._desk, _request("", account, symbol, lots, side)
        found = self.board.check(command, desk.user, desk.clock.now())
        return (*desk.gate.readiness(Right.TRADE, desk.link.route(command)), *found)

    async def ask(
        self, account: str, symbol: str, lots: int, side: Side | None
    ) -> tuple[Violation, ...]:
        """Returns why the request was not taken."""
        desk = self._desk
        command = _request(desk.new_id(), account, symbol, lots, side)
        return await desk.request(command, self.board.check(command, desk.user, desk.clock.now()))

    async def list_strategy(self, symbol: str) -> tuple[Violation, ...]:
        """Has the exchange send a strategy's prices, if it does not yet and can be asked to."""
        desk, link = self._desk, self._desk.link.to(symbol)
        if symbol in desk.prices.depths or not desk.venues.contract(symbol).legs:
            return ()
        if not (link and link.is_up and link.offers(ListStrategy) and desk.user.may(Right.TRADE)):
            return ()
        return await desk.request(ListStrategy(symbol=symbol))

    def apply(self, event: Event) -> None:
        if isinstance(event, Joined):
            self.board = Board(self._desk.books)
        elif isinstance(event, QuoteRequestHalted):
            rfq = self.board.requests.get(event.reference)
            if rfq and rfq.taken and rfq.is_open(self._desk.clock.now()):
                text = Message(
                    "The exchange has stopped showing your request for a quote in {symbol}.",
                    symbol=rfq.asked.symbol,
                )
                self._desk.notes.add(Topic.EXCHANGE, text, Severity.WARNING)
        self.board.apply(event)

    def tend(self) -> None:
        """A request ends by itself."""


def _request(id: str, account: str, symbol: str, lots: int, side: Side | None) -> RequestQuote:
    """Unvalidated, so that a bad quantity is the rules' to explain."""
    return RequestQuote.model_construct(
        id=id, account=account, symbol=symbol, quantity=lots, side=side
    )
