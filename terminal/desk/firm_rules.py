"""How each firm limit is measured. What cannot be measured counts as over the limit."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from terminal.core.accounts import Closing
from terminal.core.contracts import Contract
from terminal.core.ledger import Ledger
from terminal.core.money import format_money
from terminal.core.orders import Effect, Order, OrderRequest, OrderType, Side
from terminal.core.text import Message
from terminal.desk.limits import REPEAT_SECONDS, Limit, Measure
from terminal.desk.margin import Margin
from terminal.desk.prices import Prices
from terminal.venues.books import Books
from terminal.venues.options.strategies import strategy_price
from terminal.venues.venue import Matching

Breach = tuple[str, Message] | None  # the field, and what to do about it
PACE = "pace"  # the field of a breach that passes by itself
_SLEEPING = (OrderType.TRIGGER_MARKET, OrderType.TRIGGER_LIMIT)


@dataclass(slots=True)
class Candidate:
    """An order at the gate."""

    request: OrderRequest
    contract: Contract
    ledger: Ledger
    dealer: str
    at: datetime
    replacing: int  # the live lots that it takes the place of


class FirmRules:
    def __init__(self, books: Books, prices: Prices, margin: Margin) -> None:
        self._books, self._prices, self._margin = books, prices, margin
        self._sent: deque[tuple[datetime, OrderRequest]] = deque()
        self._measures: dict[Measure, Callable[[Candidate, Limit], Breach]] = {
            Measure.ORDER_LOTS: self._order_lots,
            Measure.ORDER_VALUE: self._order_value,
            Measure.POSITION: self._position,
            Measure.DISTANCE: self._distance,
            Measure.DAILY_LOSS: self._daily_loss,
            Measure.MESSAGE_RATE: self._message_rate,
            Measure.REPEATS: self._repeats,
            Measure.SELF_MATCH: self._self_match,
        }

    def breach(self, order: Candidate, limit: Limit) -> Breach:
        measure = self._measures[limit.measure]
        if order.contract.legs and limit.measure is Measure.POSITION:
            return next(filter(None, (measure(leg, limit) for leg in self.legs(order))), None)
        return measure(order, limit)

    def legs(self, order: Candidate) -> list[Candidate]:
        """A strategy as an order for each of its legs, and any other order as itself."""
        request = order.request
        return [
            replace(
                order,
                request=replace(
                    request,
                    symbol=symbol,
                    side=request.side if ratio > 0 else request.side.opposite,
                    quantity=request.quantity * abs(ratio),
                ),
                contract=self._books.venues.contract(symbol),
                replacing=order.replacing * abs(ratio),
            )
            for symbol, ratio in order.contract.legs
        ] or [order]

    def count(self, at: datetime, request: OrderRequest) -> None:
        """Notes an order that is leaving."""
        self._sent.append((at, request))
        while not timedelta() <= at - self._sent[0][0] < timedelta(seconds=REPEAT_SECONDS):
            self._sent.popleft()

    def only_reduces(self, order: Candidate) -> bool:
        """Whether it, and the live orders like it, can do no more than close what is held."""
        if order.contract.legs:
            return all(map(self.only_reduces, self.legs(order)))
        request, books = order.request, self._books
        designated = order.ledger.account.closing is Closing.DESIGNATED
        if designated and request.effect is not Effect.CLOSE:
            return False
        if request.type is OrderType.LOSS_CUT and not designated:
            alike = [
                o for o in books.live_orders(request.account) if o.request.type is request.type
            ]
            pending = sum(o.remaining for o in alike if _same_way(o.request, request))
        else:
            effect = Effect.CLOSE if designated else None
            pending = books.pending(request.account, request.symbol, request.side, effect)
        held = order.ledger.position(request.symbol).held(request.side.opposite)
        return pending - order.replacing + request.quantity <= held

    def _order_lots(self, order: Candidate, limit: Limit) -> Breach:
        if order.request.quantity <= limit.value:
            return None
        return "quantity", Message("The firm's largest order is {most} lots.", most=limit.value)

    def _order_value(self, order: Candidate, limit: Limit) -> Breach:
        price, currency = self._margin.price_of(order.request), self._margin.currency
        value = None if price is None else order.contract.value(abs(price), order.request.quantity)
        if value is not None:
            value = self._margin.in_firm_currency(value, order.contract.currency)
        if value is None:
            return "price", Message(
                "There is no price to check the order's value by. Wait for one."
            )
        if value <= limit.value:
            return None
        return "quantity", Message(
            "The order is worth {value} {currency}; the firm allows {most}. Enter fewer lots.",
            value=format_money(value, currency),
            currency=currency,
            most=format_money(limit.value, currency),
        )

    def _position(self, order: Candidate, limit: Limit) -> Breach:
        request, position = order.request, order.ledger.position(order.request.symbol)
        if order.ledger.account.closing is Closing.FIFO:
            held, effect = position.net * request.side.sign, None
        elif request.effect is Effect.OPEN:
            held, effect = position.held(request.side), Effect.OPEN
        else:
            return None
        live = self._books.pending(request.account, request.symbol, request.side, effect)
        before = held + live - order.replacing
        if before + request.quantity <= limit.value:
            return None
        return "quantity", Message(
            "With live orders, the position could reach {worst} lots; the firm's limit is {most}. "
            "There is room for {room}.",
            worst=before + request.quantity,
            most=limit.value,
            room=max(0, int(limit.value) - before),
        )

    def _distance(self, order: Candidate, limit: Limit) -> Breach:
        marks, contract = self._prices.marks(), order.contract
        market = (
            strategy_price(contract, marks.mid) if contract.legs else marks.mid(contract.symbol)
        )
        if market is None and contract.legs:
            return None
        # A premium is small and moves with its future, so it gets a tenth of the future's collar.
        future = marks.mid(contract.underlying) if contract.underlying else None
        for field, price in (("price", order.request.price), ("trigger", order.request.trigger)):
            if price is None:
                continue
            if market is None:
                return field, Message("There is no market price to check this by. Wait for one.")
            most = limit.value * (future / 10 if future else abs(market)) / 100
            if abs(price - market) > most:
                return field, Message(
                    "{price} is more than {most} from the market, {market}.",
                    price=price,
                    most=contract.format(contract.round_down(most))
                    if future
                    else f"{limit.value:f}%",
                    market=contract.format(market),
                )
        return None

    def _daily_loss(self, order: Candidate, limit: Limit) -> Breach:
        if self.only_reduces(order):
            return None
        pnl, currency = self._margin.day_pnl(order.ledger), self._margin.currency
        if pnl is None:
            return "account", Message("Part of today's P&L has no price. Wait for one.")
        if -pnl <= limit.value:
            return None
        return "account", Message(
            "The account has lost {loss} {currency} today, over {most}. It may only reduce.",
            loss=format_money(-pnl, currency),
            currency=currency,
            most=format_money(limit.value, currency),
        )

    def _message_rate(self, order: Candidate, limit: Limit) -> Breach:
        since, count = order.at - timedelta(seconds=1), 0
        for at, request in reversed(self._sent):
            if at <= since or count >= limit.value:
                break
            contract = self._books.venues.contract(request.symbol)
            count += limit.covers(order.dealer, request.account, contract)
        if count < limit.value:
            return None
        return PACE, Message("The limit is {most} orders a second. Slow down.", most=limit.value)

    def _repeats(self, order: Candidate, limit: Limit) -> Breach:
        since = order.at - timedelta(seconds=REPEAT_SECONDS)
        request = self._books.venues[order.contract.venue].as_entered(order.request)
        count = sum(1 for at, sent in self._sent if sent == request and at > since)
        if count < limit.value:
            return None
        return PACE, Message(
            "The same order has gone {count} times in {seconds} seconds.",
            count=count,
            seconds=REPEAT_SECONDS,
        )

    def _self_match(self, order: Candidate, limit: Limit) -> Breach:
        request, ledgers = order.request, self._books.ledgers
        if request.type is OrderType.BLOCK:  # it never meets the book
            return None
        any_two = self._books.venues[order.contract.venue].matching is not Matching.MARKET_MAKER
        for other in self._books.live_in(request.symbol):
            if other.request.side is request.side or not _crosses(request, other):
                continue
            account = ledgers[other.request.account].account
            if any_two or account.makes_markets != order.ledger.account.makes_markets:
                return "price", Message(
                    "It could trade with the firm's own order {id}. Cancel that, or reprice.",
                    id=other.chain,
                )
        return None


def _same_way(one: OrderRequest, other: OrderRequest) -> bool:
    return one.symbol == other.symbol and one.side is other.side


def _crosses(request: OrderRequest, resting: Order) -> bool:
    price, other = request.price, resting.request.price
    if (
        price is not None
        and other is not None
        and (other > price if request.side is Side.BUY else other < price)
    ):
        return False
    asleep = resting.request.type in _SLEEPING and not resting.triggered
    return not (asleep or request.type in _SLEEPING)
