"""Draws a scene: only the candles that show."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial

from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from terminal.core.orders import Side
from terminal.core.text import tr
from terminal.ui.charts.axes import Scale, Span, time_marks
from terminal.ui.charts.canvas import PAD, Canvas
from terminal.ui.charts.scene import Scene
from terminal.ui.kit import Token, side_token

_FEWEST_TICKS = 12  # from the bottom of the chart to its top
_VOLUME_SHARE = 0.16
_DASH, _DOT = Qt.PenStyle.DashLine, Qt.PenStyle.DotLine


class Painting:
    """One frame. `stretch` widens the prices shown beyond those of the candles."""

    def __init__(self, canvas: Canvas, scene: Scene, span: Span, area: QRect, stretch: float):
        self._canvas, self._painter, self._scene, self._span = canvas, canvas.painter, scene, span
        self._candles, self._contract = scene.series.candles, scene.series.contract
        self._area, line = area, canvas.line_height
        self.plot = plot = QRectF(0, 0, span.width, area.height() - line - 2)
        self._labels: list[tuple[QRectF, Callable[[], None]]] = []  # on the axes
        self._taken: list[QRectF] = []  # by words among the candles
        self._places = span.shown()
        self._shown = self._candles[self._places.start : self._places.stop] or self._candles[-1:]
        prices = [price for candle in self._shown for price in (candle.low, candle.high)]
        prices += [price for n in self._places for _, price in scene.fills.get(n, ())]
        low, high = float(min(prices)), float(max(prices))
        half = max(high - low, _FEWEST_TICKS * float(self._contract.tick)) / 2 * stretch
        top, bottom = min(2.6 * line, plot.height() / 3), plot.height() * 0.93
        fitted = Scale((low + high) / 2 - half, (low + high) / 2 + half, bottom, top)
        self.scale = Scale(fitted.value(plot.height()), fitted.value(0), plot.height(), 0)

    def draw(self, place: int | None, y: float | None) -> None:
        """With the crosshair on that candle, and at that height."""
        self._axes()
        self._painter.setClipRect(self.plot)
        self._volumes()
        self._bodies()
        self._fills()
        self._painter.setClipping(False)
        below = self._read_out(place)
        self._latest_line()
        self._levels(below)
        self._latest_tag()
        if place is not None:
            self._crosshair(place, y)
        drawn: list[QRectF] = []
        for box, write in reversed(self._labels):  # where two overlap, only the later shows
            if not any(map(box.adjusted(2, 2, -2, -2).intersects, drawn)):
                drawn.append(box)
                write()

    def _axes(self) -> None:
        canvas, plot, series = self._canvas, self.plot, self._scene.series
        for price in self.scale.marks(self._contract.tick, 2 * canvas.line_height):
            y, text = self.scale.pixel(price), self._contract.format(price)
            canvas.grid(self._across(y))
            if canvas.line_height / 2 <= y <= plot.bottom() - canvas.line_height / 3:
                box = canvas.box(text, plot.right() + 1, y)
                self._labels.append((box, partial(canvas.text, box, text, Token.MUTED)))
        apart = canvas.width("0000-00  ") / self._span.pitch
        middle = plot.bottom() + 1 + canvas.line_height / 2
        for place, text, major in time_marks(self._candles, self._places, series.interval, apart):
            x = self._span.x(place)
            canvas.grid(QLineF(x, 0, x, plot.bottom()), strong=major)
            box = canvas.box(text, x - canvas.width(text) / 2, middle)
            if box.left() >= 0 and box.right() <= plot.right() + PAD:
                tone = Token.TEXT if major else Token.MUTED
                self._labels.append((box, partial(canvas.text, box, text, tone)))
        canvas.line(QLineF(plot.topRight(), plot.bottomRight()), Token.BORDER)
        canvas.line(QLineF(0, plot.bottom(), self._area.width(), plot.bottom()), Token.BORDER)
        zone = f"{self._shown[-1].start:%Z}"
        canvas.text(canvas.box(zone, plot.right() + PAD, middle), zone, Token.MUTED)

    def _columns(self) -> tuple[list[int], int]:
        """Each candle's middle pixel, and how far a body reaches on each side of it."""
        reach = max(0, min(int(self._span.pitch * 0.38), int(self._span.pitch - 2) // 2))
        return [round(self._span.x(place)) for place in self._places], reach

    def _volumes(self) -> None:
        if not (most := max(candle.volume for candle in self._shown)):
            return
        (xs, reach), floor = self._columns(), int(self.plot.bottom())
        colour = self._canvas.theme.wash(Token.TEXT, 18)
        for x, candle in zip(xs, self._shown, strict=False):
            if candle.volume:
                height = max(1, round(floor * _VOLUME_SHARE * candle.volume / most))
                self._painter.fillRect(x - reach, floor - height, 2 * reach + 1, height, colour)

    def _bodies(self) -> None:
        theme, pixel, fill = self._canvas.theme, self.scale.pixel, self._painter.fillRect
        colours = {
            (rose, made_up): theme.wash(Token.BUY if rose else Token.SELL, 55 if made_up else 100)
            for rose in (True, False)
            for made_up in (True, False)
        }
        xs, reach = self._columns()
        for x, candle in zip(xs, self._shown, strict=False):
            first, high, low, close = (round(pixel(price)) for price in candle[1:5])
            colour = colours[candle.close >= candle.open, candle.made_up]
            fill(x, high, 1, low - high + 1, colour)
            if reach:
                fill(x - reach, min(first, close), 2 * reach + 1, abs(first - close) + 1, colour)
        if self._shown[0].made_up:
            text = tr("Faint candles are made up for practice.")
            box = self._canvas.box(text, 0, self.plot.bottom() - self._canvas.line_height / 2)
            self._canvas.text(box, text, Token.MUTED)
            self._taken.append(box)

    def _fills(self) -> None:
        """A buy points up at its price, and a sell down."""
        painter, theme = self._painter, self._canvas.theme
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(theme.colour(Token.TEXT), 1))
        for place in self._places:
            for side, price in self._scene.fills.get(place, ()):
                x, y = round(self._span.x(place)) + 0.5, self.scale.pixel(price)
                base = y + (9 if side is Side.BUY else -9)
                painter.setBrush(theme.colour(side_token(side)))
                painter.drawPolygon([QPointF(x, y), QPointF(x - 5, base), QPointF(x + 5, base)])
        painter.restore()

    def _read_out(self, place: int | None) -> float:
        read = self._places[-1] if place is None and self._places else place or 0
        phrases = self._scene.read_out(read) + ([] if place is None else self._scene.filled(read))
        return self._canvas.flow(self.plot.adjusted(0, 1, 0, 0), phrases)

    def _levels(self, top: float) -> None:
        """Of those beyond the prices shown, the nearest on each side is named at the edge."""
        canvas, half = self._canvas, self._canvas.line_height / 2
        bottom = self.plot.bottom() - 2 * half
        levels = sorted(self._scene.levels, key=lambda level: level.price)
        placed = [(self.scale.pixel(level.price), level) for level in levels]
        taken = self._taken

        def name(text: str, y: float, tone: Token) -> None:
            box = canvas.box(text, PAD, y)
            while other := next((other for other in taken if other.intersects(box)), None):
                box.moveLeft(other.right() + 2)
            if box.left() == PAD or box.right() < self.plot.right() * 0.9:
                taken.append(box)
                canvas.tag(box, text, tone, solid=False)

        inside = [(y, level) for y, level in placed if top <= y <= self.plot.bottom()]
        for y, level in inside:
            canvas.line(self._across(y), level.tone, Qt.PenStyle.SolidLine if level.firm else _DASH)
        above = [level for y, level in placed if y < top]
        below = [level for y, level in placed if y > self.plot.bottom()]
        for sign, beyond, y in (("▲", above[:1], top + half), ("▼", below[-1:], bottom - half)):
            for level in beyond:
                name(f"{sign} {level.text}  {self._written(level.price)}", y, level.tone)
        for y, level in inside:
            name(level.text, max(y, top + half), level.tone)
            self._price_tag(level.price, y, level.tone, solid=False)

    def _latest_line(self) -> None:
        price = self._scene.price
        if price is not None and 0 <= (y := self.scale.pixel(price)) <= self.plot.bottom():
            self._canvas.line(self._across(y), Token.MUTED, _DOT)

    def _latest_tag(self) -> None:
        if (price := self._scene.price) is not None:
            tone = Token.FAINT if self._scene.stale else Token.TEXT
            self._price_tag(price, self.scale.pixel(price), tone)

    def _crosshair(self, place: int, y: float | None) -> None:
        canvas, plot, x = self._canvas, self.plot, round(self._span.x(place))
        y = self.scale.pixel(self._candles[place].close) if y is None else y
        price = self._contract.price(round(self.scale.value(y) / float(self._contract.tick)))
        y = self.scale.pixel(price)
        canvas.line(QLineF(x, 0, x, plot.bottom()), Token.MUTED, _DASH)
        canvas.line(self._across(y), Token.MUTED, _DASH)
        self._price_tag(price, y, Token.ACCENT)
        text = self._scene.when(place)
        left = max(0, min(x - canvas.width(text) / 2, plot.right() - canvas.width(text)))
        box = canvas.box(text, left, plot.bottom() + 1 + canvas.line_height / 2)
        self._labels.append((box, partial(canvas.tag, box, text, Token.ACCENT)))

    def _price_tag(self, price: Decimal, y: float, tone: Token, *, solid: bool = True) -> None:
        half, text = self._canvas.line_height / 2, self._written(price)
        y = min(max(y, half), self.plot.bottom() - half)
        box = self._canvas.box(text, self.plot.right() + 1, y)
        box.setRight(self._area.width())
        self._labels.append((box, partial(self._canvas.tag, box, text, tone, solid=solid)))

    def _written(self, price: Decimal) -> str:
        return self._contract.format(price.quantize(self._contract.tick))

    def _across(self, y: float) -> QLineF:
        return QLineF(0, y, self.plot.right(), y)
