"""The order rules, each with its place in the rulebook."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cache

from terminal.core.contracts import Contract
from terminal.core.labels import either
from terminal.core.market import MarketState, Phase, Terms
from terminal.core.money import MAX_PLACES, MAX_PRICE, ZERO, is_sane
from terminal.core.orders import Duration, OrderRequest, OrderType
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.venues import rules
from terminal.venues.jpx.calendar import SESSIONS
from terminal.venues.jpx.listing import CHAIN, QUARTER, Listing, month_of, spell
from terminal.venues.rules import Fault
from terminal.venues.venue import Offer

_RESTING = (Duration.DAY, Duration.GTC, Duration.GTD)
_CONTINUOUS: Offer = {
    OrderType.LIMIT: (Duration.DAY, Duration.IC, Duration.GTC, Duration.GTD),
    OrderType.MARKET: (Duration.IC, Duration.DAY, None),
}
_BEFORE_AUCTION: Offer = {OrderType.LIMIT: _RESTING, OrderType.AT_OPEN: (*_RESTING, None)}
_ORDERS: Offer = {**_BEFORE_AUCTION, **_CONTINUOUS}
_QUARTERS_EITHER_SIDE = 4  # of an option's underlying: all the futures that can be listed with it


def halted(contract: Contract, published: Mapping[str, Terms]) -> bool:
    for leg in [leg.symbol for leg in contract.legs] + [contract.symbol]:
        if (terms := published.get(leg)) and terms.halted:
            return True
    causes = (s for leg in contract.legs or [(contract.symbol, 1)] for s in _halts_with(leg[0]))
    return any((terms := published.get(symbol)) and terms.halted for symbol in causes)


def _halts_with(symbol: str) -> tuple[str, ...]:
    venue, product, month, *option = symbol.split(":")
    return _chain_and_futures(f"{venue}:{product}", month) if option and month != "S" else ()


@cache
def _chain_and_futures(bond: str, month: str) -> tuple[str, ...]:
    """Rule 17-2: options stop with any future on their bond."""
    year, number = month.split("-")
    quarter = (int(year) * 12 + int(number) - 1) // QUARTER
    quarters = range(quarter - _QUARTERS_EITHER_SIDE, quarter + _QUARTERS_EITHER_SIDE + 1)
    return f"{bond}:{month}:{CHAIN}", *(f"{bond}:{spell(q * QUARTER + 2)}" for q in quarters)


def _is_suspended(market: MarketState) -> bool:
    own = market.terms is not None and market.terms.halted
    return own or halted(market.contract, market.published or {})


def _is_continuous(market: MarketState) -> bool:
    return market.session.phase is Phase.OPEN and not _is_suspended(market)


def offer(market: MarketState) -> Offer:
    return _CONTINUOUS if _is_continuous(market) else _BEFORE_AUCTION


def type_and_duration_exist(order: OrderRequest, market: MarketState) -> Iterator[Fault]:
    return rules.on_offer(_ORDERS, order)


def price_is_on_the_tick(order: OrderRequest, market: MarketState) -> Iterator[Fault]:
    contract, price = market.contract, order.price
    if not contract.legs:
        yield from rules.prices_on_the_tick(order, market)
    elif price is not None and not is_sane(price):  # a strategy's may be zero or negative
        text = Message(
            "Enter a price from -{most} to {most}, with at most {places} decimals.",
            most=f"{MAX_PRICE:,}",
            places=MAX_PLACES,
        )
        yield Code.PRICE, "price", text
    elif price is not None and not contract.on_tick(price):
        near = (contract.round_down(price), contract.round_up(price))
        text = Message(
            "{price} is off the {tick} tick: {nearest}",
            price=price,
            tick=contract.tick,
            nearest=either([Message("{price}", price=p) for p in near]),
        )
        yield Code.TICK, "price", text


def market_takes_orders(order: OrderRequest, market: MarketState) -> Iterator[Fault]:
    """A suspension does not stop them: they wait for the reopening auction."""
    if market.session.phase is Phase.CLOSED:
        yield from rules.market_is_open(order, market)


def type_suits_the_phase(order: OrderRequest, market: MarketState) -> Iterator[Fault]:
    session, is_market = market.session, order.type is OrderType.MARKET
    if _is_continuous(market):
        if order.type is OrderType.AT_OPEN:
            text = Message("The market has opened. Enter a limit or a market order.")
            yield Code.SESSION, "type", text
    elif session.phase is not Phase.CLOSED and (is_market or order.duration is Duration.IC):
        if _is_suspended(market):
            text = Message(
                "Trading in {symbol} is suspended. For the reopening auction, enter a Day limit "
                "or an at-the-opening order.",
                symbol=market.contract.symbol,
            )
        else:
            text = Message(
                "IC and market orders are taken from {opens}. Until then, enter a Day limit or an "
                "at-the-opening order.",
                opens=session.opens_at,
            )
        yield Code.SESSION, "type" if is_market else "duration", text


def session_is_still_to_come(order: OrderRequest, market: MarketState) -> Iterator[Fault]:
    present = market.session.name
    if order.session is None:
        return
    if order.session not in SESSIONS:
        yield Code.SESSION, "session", Message("Choose the morning, afternoon or evening session.")
    elif order.duration in (Duration.GTC, Duration.GTD):
        text = Message("An order for one session ends with it. Choose Day, or every session.")
        yield Code.DURATION, "duration", text
    elif present is None or market.session.phase is Phase.CLOSED or order.session == present:
        return
    elif SESSIONS.index(order.session) < SESSIONS.index(present):
        text = Message("That session of this trading day has ended. Choose a later one.")
        yield Code.SESSION, "session", text
    elif order.is_immediate or order.type is OrderType.MARKET:
        text = Message("IC and market orders cannot wait for a later session. Choose this one.")
        yield Code.SESSION, "session", text


def within_the_price_limits(order: OrderRequest, market: MarketState) -> Iterator[Fault]:
    """A strategy with no limits of its own has those that its legs' limits add up to."""
    contract, published = market.contract, market.published or {}
    if contract.legs and not (market.terms and market.terms.band):
        low = high = ZERO
        for symbol, ratio in contract.legs:
            if not (terms := published.get(symbol)) or not terms.band:
                return
            ends = [ratio * price for price in terms.band]
            low, high = low + min(ends), high + max(ends)
        market = replace(market, terms=Terms(symbol=contract.symbol, band=(low, high)))
    yield from rules.within_the_band(order, market)


_RULES = (
    (rules.whole_lots, "JGB Options Rule 15"),
    (rules.prices_fit_the_type, "JGB Options Rule 3(5)"),
    (price_is_on_the_tick, "JGB Options Rule 14.3"),
    (type_and_duration_exist, "JGB Options Rules 3(5), 53.1(12)"),
    (rules.good_till_a_later_time, "JGB Options Rule 53.1(12)"),
    (market_takes_orders, "JGB Options Rules 5, 8"),
    (type_suits_the_phase, "JGB Options Rules 3(5), 17-2"),
    (session_is_still_to_come, "JGB Options Rule 53.1(11)"),
    (within_the_price_limits, "JGB Options Rule 14.4"),
    (rules.within_the_largest_order, "JGB Options Rule 14.6"),
)


def check(listing: Listing, order: OrderRequest, market: MarketState) -> Iterator[Violation]:
    contract = market.contract
    if contract.is_chain:
        text = Message(
            "{symbol} is a month of options. Name a call or a put and its strike, as in {example}.",
            symbol=contract.symbol,
            example=f"{contract.symbol.removesuffix(CHAIN)}C:135.00",
        )
        yield Violation(Code.SYMBOL, "symbol", "JGB Options Rule 4.2", text)
        return
    for leg in [listing.parse(symbol) for symbol, _ in contract.legs] or [contract]:
        if leg and leg.strike and (fault := _strike_fault(listing, leg, leg.strike, market)):
            yield Violation(Code.SYMBOL, "symbol", "JGB Options Rule 7", fault)
    yield from rules.apply(_RULES, order, market)


def _strike_fault(
    listing: Listing, series: Contract, strike: Decimal, market: MarketState
) -> Message | None:
    chain = listing.chain(series.product, month_of(series))
    terms = (market.published or {}).get(chain.symbol)
    if terms and terms.strikes:
        if strike in terms.strikes:
            return None
        nearest = sorted(sorted(terms.strikes, key=lambda listed: abs(listed - strike))[:2])
    else:
        _, interval = listing.grid(series, market.at)
        if not strike % interval:
            return None
        below = strike - strike % interval
        nearest = [below, below + interval]
    return Message(
        "{strike} is not a listed strike of {chain}. Choose {nearest}.",
        strike=strike,
        chain=chain.symbol,
        nearest=either([Message("{price}", price=price) for price in nearest]),
    )
