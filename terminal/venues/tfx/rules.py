"""TFX's order rules, each with its place in the rulebooks."""

from collections.abc import Iterator

from terminal.core.market import MarketState, Phase
from terminal.core.orders import Duration, OrderRequest, OrderType
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.venues import rules
from terminal.venues.rules import Fault
from terminal.venues.venue import Offer

# The exchange knows Day and Week. The member keeps GTC and GTD orders: Outline I.1(5)⑤.
_RESTING = (Duration.DAY, Duration.WEEK, Duration.GTC, Duration.GTD)
_ORDERS: Offer = {
    OrderType.LIMIT: (Duration.DAY, Duration.WEEK, Duration.IC, Duration.GTC, Duration.GTD),
    OrderType.MARKET: (Duration.IC, None),
    OrderType.TRIGGER_MARKET: _RESTING,
    OrderType.TRIGGER_LIMIT: _RESTING,
    OrderType.OCO: _RESTING,
    OrderType.LOSS_CUT: (Duration.DAY, None),
}
_BEFORE_MATCHING: Offer = {
    **{kind: durations for kind, durations in _ORDERS.items() if kind is not OrderType.MARKET},
    OrderType.LIMIT: _RESTING,
}
# A quote dies at the close even if entered for the week: Enforcement Regulations 3(4)(a).
_QUOTES: Offer = {OrderType.LIMIT: (Duration.DAY, Duration.WEEK)}


def offer(market: MarketState) -> Offer:
    if market.maker:
        return {OrderType.LIMIT: (Duration.DAY,)}
    return _ORDERS if market.session.phase is Phase.OPEN else _BEFORE_MATCHING


def type_and_duration_exist(order: OrderRequest, market: MarketState) -> Iterator[Fault]:
    return rules.on_offer(_QUOTES if market.maker else _ORDERS, order)


def size_cap_binds_all_but_quotes_and_loss_cuts(
    order: OrderRequest, market: MarketState
) -> Iterator[Fault]:
    if not market.maker and order.type is not OrderType.LOSS_CUT:
        yield from rules.within_the_largest_order(order, market)


def block_window_is_open(order: OrderRequest, market: MarketState) -> Iterator[Fault]:
    if not market.session.block_window:
        text = Message(
            "Blocks are taken from the start of matching until an hour before the close. "
            "Apply in the next window."
        )
        yield Code.BLOCK_WINDOW, "symbol", text
    elif market.terms and market.terms.halted:
        yield from rules.market_is_open(order, market)


_EVERY_TRADE = (
    (rules.whole_lots, "TFX Outline I.1(2)③"),
    (rules.prices_fit_the_type, "TFX Outline I.1(5)③"),
    (rules.prices_on_the_tick, "TFX Outline I.1(2)④"),
)
_ORDER_RULES = (
    *_EVERY_TRADE,
    (type_and_duration_exist, "TFX Outline I.1(5)②–⑤"),
    (rules.good_till_a_later_time, "TFX Outline I.1(5)⑤"),
    (rules.market_is_open, "TFX Outline I.1(3)①"),
    (rules.no_ic_in_pre_open, "TFX Outline I.1(7)②; Enforcement Regulations 3(2)"),
    (rules.within_the_band, "TFX Outline I.1(2)⑥"),
    (size_cap_binds_all_but_quotes_and_loss_cuts, "TFX Outline I.1(2)⑤"),
)
_BLOCK_RULES = (
    *_EVERY_TRADE,
    (rules.block_is_large_enough, "TFX Outline, Block trades 2(5)"),
    (block_window_is_open, "TFX Outline, Block trades 2(3)"),
)


def check(order: OrderRequest, market: MarketState) -> Iterator[Violation]:
    return rules.apply(
        _BLOCK_RULES if order.type is OrderType.BLOCK else _ORDER_RULES, order, market
    )
