"""Order rules that exchanges share. Each venue lists those it has, under its own rule numbers."""

from collections.abc import Callable, Iterator
from decimal import Decimal

from terminal.core.labels import either, label
from terminal.core.market import MarketState, Phase
from terminal.core.money import MAX_LOTS, MAX_PLACES, MAX_PRICE, is_sane
from terminal.core.orders import Duration, OrderRequest, OrderType
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.venues.venue import Offer

Fault = tuple[Code, str, Message]  # a violation, less its rule number
Rule = Callable[[OrderRequest, MarketState], Iterator[Fault]]


def apply(
    rules: tuple[tuple[Rule, str], ...], order: OrderRequest, market: MarketState
) -> Iterator[Violation]:
    for rule, citation in rules:
        for code, field, message in rule(order, market):
            yield Violation(code, field, citation, message)


def whole_lots(order: OrderRequest, market: MarketState) -> Iterator[Fault]:
    if not 1 <= order.quantity <= MAX_LOTS:
        text = Message("Enter a whole number of lots from 1 to {most}.", most=f"{MAX_LOTS:,}")
        yield Code.QUANTITY, "quantity", text


def prices_fit_the_type(order: OrderRequest, market: MarketState) -> Iterator[Fault]:
    kind = label(order.type)
    if order.type.has_price and order.price is None:
        yield Code.PRICE, "price", Message("{type} orders need a price. Enter one.", type=kind)
    if not order.type.has_price and order.price is not None:
        text = Message("{type} orders take no price. Remove it, or change the type.", type=kind)
        yield Code.PRICE, "price", text
    if order.type.has_trigger and order.trigger is None:
        text = Message("{type} orders need a trigger price. Enter one.", type=kind)
        yield Code.TRIGGER, "trigger", text
    if not order.type.has_trigger and order.trigger is not None:
        text = Message("{type} orders take no trigger. Remove it, or change the type.", type=kind)
        yield Code.TRIGGER, "trigger", text


def prices_on_the_tick(order: OrderRequest, market: MarketState) -> Iterator[Fault]:
    if order.price is not None and order.type.has_price:
        yield from _price_faults(order.price, Code.PRICE, "price", market)
    if order.trigger is not None and order.type.has_trigger:
        yield from _price_faults(order.trigger, Code.TRIGGER, "trigger", market)


def _price_faults(price: Decimal, code: Code, field: str, market: MarketState) -> Iterator[Fault]:
    contract = market.contract
    if not is_sane(price) or price <= 0:
        text = Message(
            "Enter a price above 0 and up to {most}, with at most {places} decimals.",
            most=f"{MAX_PRICE:,}",
            places=MAX_PLACES,
        )
        yield code, field, text
    elif not contract.on_tick(price):
        near = (contract.round_down(price), contract.round_up(price))
        text = Message(
            "{price} is off the {tick} tick: {nearest}",
            price=price,
            tick=contract.tick,
            nearest=either([Message("{price}", price=p) for p in near if p > 0]),
        )
        yield Code.TICK, field, text


def market_is_open(order: OrderRequest, market: MarketState) -> Iterator[Fault]:
    session, symbol = market.session, market.contract.symbol
    if session.phase is Phase.CLOSED and session.until is None:
        text = Message("{symbol} no longer trades. Choose a later month.", symbol=symbol)
        yield Code.SESSION, "symbol", text
    elif session.phase is Phase.CLOSED:
        text = Message(
            "{symbol} is closed. Orders are taken from {time}.", symbol=symbol, time=session.until
        )
        yield Code.SESSION, "symbol", text
    elif market.terms and market.terms.halted:
        text = Message("The exchange has halted {symbol}. Wait until it resumes.", symbol=symbol)
        yield Code.SESSION, "symbol", text


def no_ic_in_pre_open(order: OrderRequest, market: MarketState) -> Iterator[Fault]:
    if market.session.phase is Phase.PRE_OPEN and order.is_immediate:
        text = Message(
            "IC and market orders are taken from {opens}. Until then, enter a Day limit order.",
            opens=market.session.opens_at,
        )
        yield Code.SESSION, "type" if order.type is OrderType.MARKET else "duration", text


def on_offer(offer: Offer, order: OrderRequest) -> Iterator[Fault]:
    if order.type not in offer:
        text = Message(
            "{type} orders are not taken here. Choose {types}.",
            type=label(order.type),
            types=either([label(kind) for kind in offer]),
        )
        yield Code.ORDER_TYPE, "type", text
    elif order.duration not in offer[order.type]:
        choices = either([label(d) if d else Message("none") for d in offer[order.type]])
        if order.duration is None:
            text = Message("The order has no duration. Choose {choices}.", choices=choices)
        else:
            text = Message(
                "{type} orders cannot be {duration}. Choose {choices}.",
                type=label(order.type),
                duration=label(order.duration),
                choices=choices,
            )
        yield Code.DURATION, "duration", text


def good_till_a_later_time(order: OrderRequest, market: MarketState) -> Iterator[Fault]:
    if order.duration is not Duration.GTD:
        if order.until is not None:
            yield Code.DURATION, "until", Message("Only GTD takes an end time. Remove it.")
    elif order.until is None or order.until.tzinfo is None:
        yield Code.DURATION, "until", Message("GTD needs an end time, with its time zone.")
    elif order.until <= market.at:
        text = Message("{until} has passed. Choose a later time.", until=order.until)
        yield Code.DURATION, "until", text


def within_the_band(order: OrderRequest, market: MarketState) -> Iterator[Fault]:
    if market.terms and market.terms.band and order.price is not None and is_sane(order.price):
        low, high = market.terms.band
        if not low <= order.price <= high:
            text = Message(
                "{price} is outside the exchange's price band. Enter {low} to {high}.",
                price=order.price,
                low=market.contract.format(low),
                high=market.contract.format(high),
            )
            yield Code.PRICE_BAND, "price", text


def within_the_largest_order(order: OrderRequest, market: MarketState) -> Iterator[Fault]:
    most = market.terms.max_order if market.terms else None
    if most is not None and order.quantity > most:
        text = Message("The exchange takes at most {most} lots an order. Split it.", most=most)
        yield Code.QUANTITY, "quantity", text


def block_is_large_enough(order: OrderRequest, market: MarketState) -> Iterator[Fault]:
    least = market.contract.block_minimum
    if least is not None and 0 < order.quantity < least:
        text = Message(
            "A block is at least {least} lots. Raise it, or use the order book.", least=least
        )
        yield Code.BLOCK_MINIMUM, "quantity", text
