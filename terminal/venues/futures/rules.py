"""The order rules of a currency futures exchange. Its data says which clause each comes from."""

from collections.abc import Iterator, Mapping
from typing import Any

from terminal.core.market import MarketState, Phase
from terminal.core.orders import Duration, OrderRequest, OrderType
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.venues import rules
from terminal.venues.rules import Fault
from terminal.venues.venue import Offer

DURATIONS = (Duration.DAY, Duration.IC, Duration.GTD, Duration.GTC)


class OrderRules:
    def __init__(self, data: Mapping[str, Any]) -> None:
        self._offer: Offer = {
            OrderType(kind): tuple(Duration(duration) for duration in durations)
            for kind, durations in data["orders"].items()
            if durations
        }
        self._before_matching: Offer = {
            kind: resting
            for kind, durations in self._offer.items()
            if (resting := tuple(d for d in durations if d is not Duration.IC))
        }
        cite = self._cite = data["citations"]
        every_trade = (
            (rules.whole_lots, cite["size"]),
            (rules.prices_fit_the_type, cite["quotation"]),
            (rules.prices_on_the_tick, cite["tick"]),
        )
        self._for_orders = (
            *every_trade,
            (self._type_and_duration_exist, cite["orders"]),
            (rules.good_till_a_later_time, cite["orders"]),
            (rules.market_is_open, cite["hours"]),
            (rules.no_ic_in_pre_open, cite["hours"]),
            (rules.within_the_band, cite["published"]),
            (rules.within_the_largest_order, cite["published"]),
        )
        self._for_blocks = (
            *every_trade,
            (rules.block_is_large_enough, cite["orders"]),
            (_block_is_taken_now, cite["orders"]),
        )

    def offer(self, market: MarketState) -> Offer:
        return self._before_matching if market.session.phase is Phase.PRE_OPEN else self._offer

    def check(self, order: OrderRequest, market: MarketState) -> Iterator[Violation]:
        is_block = order.type is OrderType.BLOCK
        return rules.apply(self._for_blocks if is_block else self._for_orders, order, market)

    def not_yet_listed(self, symbol: str, furthest: str) -> Violation:
        text = Message(
            "{symbol} is not listed yet. Choose a listed month: the furthest is {furthest}.",
            symbol=symbol,
            furthest=furthest,
        )
        return Violation(Code.SYMBOL, "symbol", self._cite["months"], text)

    def _type_and_duration_exist(self, order: OrderRequest, market: MarketState) -> Iterator[Fault]:
        return rules.on_offer(self._offer, order)


def _block_is_taken_now(order: OrderRequest, market: MarketState) -> Iterator[Fault]:
    if market.contract.block_minimum is None:
        text = Message("Blocks are not taken in this contract. Use the order book.")
        yield Code.ORDER_TYPE, "type", text
    elif not market.session.block_window:
        text = Message("Blocks are taken while the contract is open. Apply then.")
        yield Code.BLOCK_WINDOW, "symbol", text
    else:
        yield from rules.market_is_open(order, market)
