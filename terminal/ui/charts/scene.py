"""What a candlestick chart shows at one moment."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal

from terminal.core.labels import label
from terminal.core.orders import Fill, OrderType, Side
from terminal.core.text import Message, tr
from terminal.desk.charts.candles import DAY, Series
from terminal.desk.desk import Desk
from terminal.ui.charts.canvas import Word
from terminal.ui.kit import Token, side_token, sign_token
from terminal.ui.trading.progress import Stage, stage

Marks = dict[int, Counter[tuple[Side, Decimal]]]  # by candle: the lots filled at each price


@dataclass(frozen=True, slots=True)
class Level:
    """A line across the chart, for orders or a position."""

    price: Decimal
    text: str
    tone: Token
    firm: bool  # drawn unbroken


@dataclass(slots=True)
class Scene:
    series: Series
    levels: list[Level] = field(default_factory=list)
    fills: Marks = field(default_factory=dict)
    price: Decimal | None = None  # the latest
    stale: bool = False

    def when(self, place: int) -> str:
        start = self.series.candles[place].start
        return f"{start:%Y-%m-%d}" if self.series.interval == DAY else f"{start:%m-%d %H:%M}"

    def read_out(self, place: int) -> list[list[Word]]:
        """One candle's figures."""
        candles, write = self.series.candles, self.series.contract.format
        candle = candles[place]
        tone = Token.BUY if candle.close >= candle.open else Token.SELL
        change = candle.close - (candles[place - 1].close if place else candle.open)
        names = (
            Message("O", meaning="opening price"),
            Message("H", meaning="high"),
            Message("L", meaning="low"),
            Message("C", meaning="closing price"),
        )
        phrases = [
            [(str(name), Token.MUTED), (write(price), tone)]
            for name, price in zip(names, candle[1:5], strict=True)
        ]
        signed = f"{'+' if change > 0 else ''}{write(change)}"
        phrases.append([(signed, sign_token(change) or Token.MUTED)])
        if candle.volume:
            phrases.append([(tr("Volume"), Token.MUTED), (f"{candle.volume:,}", Token.TEXT)])
        return phrases

    def filled(self, place: int) -> list[list[Word]]:
        """The account's trades in one candle, summed by side."""
        phrases, contract = [], self.series.contract
        for side in Side:
            own = {p: n for (s, p), n in self.fills.get(place, Counter()).items() if s is side}
            if lots := sum(own.values()):
                mean = sum(price * n for price, n in own.items()) / Decimal(lots)
                price = contract.format(mean.quantize(contract.tick.scaleb(-2)))
                text = tr("{side} {lots} at {price}", side=label(side), lots=lots, price=price)
                phrases.append([(text, side_token(side))])
        return phrases


def levels(desk: Desk, account: str, symbol: str) -> list[Level]:
    """The account's live orders, summed by price, and its position's average price."""
    lots: Counter[tuple[Side, Decimal, bool, bool]] = Counter()
    for item in desk.state.live.values():
        request = item.request
        if request.symbol == symbol and request.account == account:
            working = stage(item) is Stage.WORKING
            sleeps = request.type is OrderType.TRIGGER_LIMIT and not item.triggered
            if request.price is not None and not sleeps:
                lots[request.side, request.price, False, working] += item.remaining
            if request.trigger is not None and not item.triggered:
                lots[request.side, request.trigger, True, working] += item.remaining
    found = [
        Level(
            price,
            _order_text(side, count, trigger),
            side_token(side) if working else Token.WARNING,
            working and not trigger,
        )
        for (side, price, trigger, working), count in lots.items()
    ]
    ledger = desk.books.ledgers.get(account)
    for side in Side:
        held = [x for x in ledger.position(symbol).lots if x.side is side] if ledger else []
        if count := sum(lot.quantity for lot in held):
            mean = sum(lot.price * lot.quantity for lot in held) / Decimal(count)
            long, short = tr("Long {lots}", lots=count), tr("Short {lots}", lots=count)
            found.append(Level(mean, long if side is Side.BUY else short, Token.MUTED, True))
    return found


def marks(series: Series, fills: Iterable[Fill]) -> Marks:
    """A trade has no place on a candle that is made up."""
    found: Marks = {}
    for fill in fills:
        place = series.place_of(fill.at)
        if place is not None and not series.candles[place].made_up:
            found.setdefault(place, Counter())[fill.side, fill.price] += fill.quantity
    return found


def _order_text(side: Side, lots: int, trigger: bool) -> str:
    if trigger:
        return tr("{side} trigger {lots}", side=label(side), lots=f"{lots:,}")
    return tr("{side} {lots}", side=label(side), lots=f"{lots:,}")
