"""The option chain's rows, and its columns: the calls', the strike, and the puts' in mirror."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from operator import attrgetter

from terminal.core.contracts import Contract, OptionKind
from terminal.core.market import Depth, Level
from terminal.core.orders import Side
from terminal.core.text import Message
from terminal.desk.greeks import Analyst
from terminal.ui.kit import Column, Kind, Token, side_token
from terminal.ui.options.common import figure, percent


@dataclass(frozen=True, slots=True, kw_only=True)
class Half:
    """One series, as the chain shows it."""

    series: Contract
    depth: Depth | None
    analyst: Analyst
    position: int
    working: frozenset[Side]  # the sides on which the account has orders
    in_the_money: bool
    is_live: bool
    is_current: bool
    is_asked: bool  # a request for a quote is open

    def best(self, side: Side) -> Level | None:
        """The bid, or the offer."""
        depth = self.depth
        return next(iter(depth.bids if side is Side.BUY else depth.asks), None) if depth else None

    def written(self, price: Decimal | None) -> str:
        return "" if price is None else self.series.format(price)


@dataclass(frozen=True, slots=True)
class Strike:
    price: Decimal
    halves: Mapping[OptionKind, Half]
    at_the_money: bool


class View(Enum):
    TRADING = "trading"
    GREEKS = "greeks"
    ALL = "all"


VIEWS = {
    View.TRADING: Message("Quotes"),
    View.GREEKS: Message("Greeks"),
    View.ALL: Message("Everything"),
}
_SHOWN = {
    View.TRADING: {"position", "delta", "volatility", "bid-size", "bid", "offer", "offer-size"},
    View.GREEKS: {"position", "theta", "vega", "gamma", "delta", "volatility", "mid"},
}
_IN_AUCTION, _OUT_OF_AUCTION = "indicative", "delta"


@dataclass(frozen=True, slots=True)
class HalfColumn(Column[Strike]):
    """Calls and puts share their titles, so a title alone does not name one of these."""

    name: str = ""
    option: OptionKind = OptionKind.CALL
    trade: Side | None = None  # what a click on it would do

    @property
    def id(self) -> str:
        return f"{self.option}:{self.name}"

    @property
    def is_for_auctions(self) -> bool:
        """Whether it comes or goes with one."""
        return self.name in (_IN_AUCTION, _OUT_OF_AUCTION)

    def is_in(self, view: View, *, auction: bool) -> bool:
        if self.name == _IN_AUCTION:
            return auction
        if view is View.TRADING and auction and self.name == _OUT_OF_AUCTION:
            return False
        return view is View.ALL or self.name in _SHOWN[view]


def columns() -> list[Column[Strike]]:
    strike: Column[Strike] = Column(
        Message("Strike"),
        lambda row: f"▸ {row.price}" if row.at_the_money else f"{row.price}",
        Kind.NUMBER,
        value=lambda row: row.price,
        tone=lambda row: Token.WARNING if row.at_the_money else None,
        wash=lambda row: Token.WARNING if row.at_the_money else Token.FAINT,
        tip=lambda row: Message("At the money") if row.at_the_money else None,
        bold=True,
    )
    calls, puts = _Builder(OptionKind.CALL), _Builder(OptionKind.PUT)
    return [*calls.figures(), *calls.quotes(), strike, *puts.quotes(), *reversed(puts.figures())]


class _Builder:
    def __init__(self, option: OptionKind) -> None:
        self._option = option

    def figures(self) -> list[HalfColumn]:
        """From the outside in."""
        column = self._column
        return [
            column("position", Message("Pos."), _position, tone=_position_tone),
            column("theta", Message("Theta"), _greek("theta", 4)),
            column("vega", Message("Vega"), _greek("vega", 3)),
            column("gamma", Message("Gamma"), _greek("gamma", 3)),
            column("delta", Message("Delta"), _greek("delta", 2)),
            column("volatility", Message("IV"), lambda h: percent(h.analyst.implied(h.series))),
            column("volume", Message("Volume"), _volume),
            column(
                "settled",
                Message("Settled"),
                lambda h: h.written(h.depth.previous if h.depth else None),
            ),
            column("last", Message("Last"), lambda h: h.written(h.depth.last if h.depth else None)),
            column("mid", Message("Mid"), _mid, tone=lambda h: Token.TEXT),
            column(_IN_AUCTION, Message("Indicative"), _indicative, tone=lambda h: Token.WARNING),
        ]

    def quotes(self) -> list[HalfColumn]:
        return [
            self._size("bid-size", Side.BUY),
            self._price("bid", Message("Bid"), Side.BUY),
            self._price("offer", Message("Offer"), Side.SELL),
            self._size("offer-size", Side.SELL),
        ]

    def _size(self, name: str, side: Side) -> HalfColumn:
        def text(half: Half) -> str:
            best = half.best(side)
            return f"{'•' * (side in half.working)}{best[1]:,}" if best else ""

        def tone(half: Half) -> Token:
            return side_token(side) if side in half.working else Token.MUTED

        def tip(half: Half) -> Message | None:
            return Message("This account has an order working.") if side in half.working else None

        return self._column(name, Message("Lots"), text, tone=tone, tip=tip)

    def _price(self, name: str, title: Message, side: Side) -> HalfColumn:
        def text(half: Half) -> str:
            best = half.best(side)
            return half.written(best[0] if best else None)

        def tip(half: Half) -> Message:
            if side is Side.BUY:
                return Message("Click to sell {symbol}", symbol=half.series.symbol)
            return Message("Click to buy {symbol}", symbol=half.series.symbol)

        return self._column(
            name, title, text, tone=lambda h: side_token(side), tip=tip, trade=side.opposite
        )

    def _column(
        self,
        name: str,
        title: Message,
        text: Callable[[Half], str],
        *,
        tone: Callable[[Half], Token | None] = lambda half: Token.MUTED,
        tip: Callable[[Half], Message | None] = lambda half: None,
        trade: Side | None = None,
    ) -> HalfColumn:
        option = self._option

        def colour(row: Strike) -> Token | None:
            half = row.halves[option]
            if not (half.is_live or name in ("position", _IN_AUCTION)):
                return Token.FAINT
            return Token.TEXT if half.is_current and tone(half) is Token.MUTED else tone(half)

        return HalfColumn(
            title,
            lambda row: text(row.halves[option]),
            Kind.NUMBER,
            tone=colour,
            wash=lambda row: _wash(row.halves[option], trade),
            tip=lambda row: tip(row.halves[option]),
            bold=trade is not None or name == "position",
            name=name,
            option=option,
            trade=trade,
        )


def _wash(half: Half, trade: Side | None) -> Token | None:
    if trade and half.is_asked:
        return Token.WARNING
    if half.is_current:
        return Token.ACCENT
    return Token.FAINT if half.in_the_money else Token.SURFACE  # only one half looks selected


def _position(half: Half) -> str:
    return f"{half.position:+,}" if half.position else ""


def _position_tone(half: Half) -> Token:
    return Token.BUY if half.position > 0 else Token.SELL


def _greek(name: str, places: int) -> Callable[[Half], str]:
    def text(half: Half) -> str:
        greeks = half.analyst.greeks(half.series)
        return figure(attrgetter(name)(greeks), places) if greeks else ""

    return text


def _volume(half: Half) -> str:
    return f"{half.depth.volume:,}" if half.depth and half.depth.volume else ""


def _mid(half: Half) -> str:
    mid = half.depth.mid if half.depth else None
    return "" if mid is None else f"{mid:.3f}"


def _indicative(half: Half) -> str:
    level = half.depth.indicative if half.depth else None
    return f"{half.written(level[0])} × {level[1]:,}" if level else ""
