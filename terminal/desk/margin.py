"""Live margin, and what an order or a price move would do to it."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal

from terminal.core.accounts import Closing
from terminal.core.contracts import Contract
from terminal.core.ledger import Ledger
from terminal.core.market import Depth, Phase
from terminal.core.money import ZERO
from terminal.core.orders import Effect, Fill, OrderRequest, OrderType, Side
from terminal.core.statements import Statement
from terminal.desk.order_margins import OrderMargins
from terminal.desk.prices import Prices
from terminal.venues.books import Books
from terminal.venues.requests import lot_margin, withdrawable, worst_case_lots


@dataclass(frozen=True, slots=True)
class Preview:
    """What the ticket shows about an order before it goes."""

    value: Decimal | None  # in the contract's currency; None with no price to go by
    margin: Decimal  # what it adds to order margin, in the contract's margin currency
    free: Decimal  # equity less order margin, afterwards


class Margin:
    def __init__(self, books: Books, prices: Prices, currency: str) -> None:
        self._books, self._prices, self.currency = books, prices, currency
        self._order_margins = OrderMargins(books)

    def statements(self, ledger: Ledger) -> dict[str, Statement]:
        """By currency, at the market. `ledger.statements` has those of the last close."""
        return self._books.statements(ledger, self._prices.marks())

    def statement(self, ledger: Ledger, currency: str) -> Statement:
        return self._books.statement(ledger, self._prices.marks(), currency)

    def order_margin(self, ledger: Ledger, currency: str) -> Decimal:
        """Base margin on positions and live orders, with the firm's add-on."""
        return self._order_margins.of(ledger, currency)

    def withdrawable(self, ledger: Ledger, currency: str) -> Decimal:
        return withdrawable(self._books, ledger, currency, self._prices.marks())

    def added_by(self, ledger: Ledger, request: OrderRequest, replacing: int = 0) -> Decimal:
        """The order margin that an order adds, in place of `replacing` live lots."""
        if request.effect is Effect.CLOSE and ledger.account.closing is Closing.DESIGNATED:
            return ZERO
        books, symbol, more = self._books, request.symbol, request.quantity - replacing
        buy, sell = (more, 0) if request.side is Side.BUY else (0, more)
        after = worst_case_lots(books, ledger, symbol, buy, sell)
        lots = after - worst_case_lots(books, ledger, symbol)
        return lots * lot_margin(books, symbol) * (1 + ledger.account.add_on)

    def price_of(self, request: OrderRequest) -> Decimal | None:
        """The price at which an order is likely to trade."""
        given = request.trigger if request.price is None else request.price
        if given is not None:
            return given
        return self._prices.marks().exit_price(request.symbol, request.side.opposite)

    def preview(self, ledger: Ledger, request: OrderRequest, replacing: int = 0) -> Preview:
        """For an order whose symbol, lots and prices pass the exchange's rules."""
        contract = self._books.venues.contract(request.symbol)
        price, added = self.price_of(request), self.added_by(ledger, request, replacing)
        currency = contract.margin_currency
        statement = self.statement(ledger, currency)
        free = statement.equity - statement.locked - self.order_margin(ledger, currency) - added
        value = None if price is None else contract.value(price, request.quantity)
        return Preview(value, added, free)

    def what_if(
        self,
        ledger: Ledger,
        at: datetime,
        order: OrderRequest | None = None,
        moves: Mapping[str, Decimal] | None = None,
    ) -> dict[str, Statement]:
        """The statements if `order` filled now, and each symbol in `moves` then moved that far."""
        if order and (price := self.price_of(order)) is not None:
            ledger = deepcopy(ledger)
            fill = Fill(
                id="what-if",
                order_id=None,
                account=ledger.account.id,
                symbol=order.symbol,
                side=order.side,
                quantity=order.quantity,
                price=price,
                at=at,
                day=at.date(),
                effect=order.effect,
            )
            venues = self._books.venues
            venues[order.symbol].clearing.book(ledger, venues.contract(order.symbol), fill)
        marks, depths = self._prices.marks(), dict(self._prices.depths)
        for symbol, move in (moves or {}).items():
            bid, ask = (marks.exit_price(symbol, side) for side in (Side.BUY, Side.SELL))
            if bid is not None and ask is not None:
                bids, asks = ((bid + move, 1),), ((ask + move, 1),)
                depths[symbol] = Depth(symbol=symbol, at=at, bids=bids, asks=asks)
        return self._books.statements(ledger, replace(marks, depths=depths))

    def is_watched(self, statement: Statement, at: datetime) -> bool:
        """Whether the alert and loss-cut levels apply: some position takes loss-cut orders."""
        held = (line.symbol for line in statement.lines if line.long or line.short)
        return any(self._takes_loss_cuts(self._books.venues.contract(s), at) for s in held)

    def loss_cut_price(
        self, ledger: Ledger, contract: Contract, statement: Statement | None = None
    ) -> Decimal | None:
        """The first bid, for a long, or offer, for a short, that fires, other prices standing."""
        level, net = ledger.account.loss_cut, ledger.position(contract.symbol).net
        statement = statement or self.statement(ledger, contract.margin_currency)
        rate = next((x.rate for x in statement.lines if x.symbol == contract.symbol), None)
        now = self._prices.marks().exit_price(contract.symbol, Side.BUY if net > 0 else Side.SELL)
        if not level or not net or not rate or now is None or not statement.base:
            return None
        price = now - (statement.equity - level * statement.base) / (
            net * contract.multiplier * rate
        )
        # It fires below the level, not at it.
        if net > 0:
            price = contract.round_up(price) - contract.tick
        else:
            price = contract.round_down(price) + contract.tick
        return price if price > 0 else None

    def day_pnl(self, ledger: Ledger) -> Decimal | None:
        """P&L since the last close, in the firm's currency. None if part of it has no price."""
        total = ZERO
        for currency, live in self.statements(ledger).items():
            closed = ledger.statements.get(currency)
            paid = (r.amount or ZERO for r in ledger.realised if r.paid and r.currency == currency)
            pnl = live.realised + live.unrealised + sum(paid, ZERO)
            pnl -= closed.realised + closed.unrealised if closed else ZERO
            converted = self.in_firm_currency(pnl, currency)
            if converted is None or not live.is_priced:
                return None
            total += converted
        return total

    def in_firm_currency(self, amount: Decimal, currency: str) -> Decimal | None:
        if not amount:
            return ZERO
        rate = self._prices.rate(currency, self.currency)
        return None if rate is None else amount * rate

    def total(self, amounts: Iterable[tuple[Decimal, str]]) -> Decimal | None:
        """Amounts, each with its currency, summed in the firm's. None if a rate is missing."""
        total = ZERO
        for amount, currency in amounts:
            converted = self.in_firm_currency(amount, currency)
            if converted is None:
                return None
            total += converted
        return total

    def _takes_loss_cuts(self, contract: Contract, at: datetime) -> bool:
        venues = self._books.venues
        market = venues.market(contract, at)
        if market.session.phase is not Phase.OPEN:
            market = venues.market(contract, market.session.opens_at or at)
        return OrderType.LOSS_CUT in venues[contract.venue].offer(market)
