"""The depth chart: the lots on offer at each price or better."""

from decimal import Decimal

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from terminal.core.contracts import Contract
from terminal.core.market import Depth
from terminal.core.money import ONE
from terminal.core.orders import Side
from terminal.core.text import tr
from terminal.desk.charts.depth import Step, cumulative
from terminal.ui.charts.axes import Scale
from terminal.ui.charts.canvas import Canvas, Word
from terminal.ui.kit import Panel, Token, Workbench, average, row, side_token


class DepthChart(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.view = DepthView(bench, self.contract)
        product = self.product_bar()
        product.setMaximumWidth(260)
        bar = row(product, None, margin=4)
        bar.setStretchFactor(product, 1)
        self.body.addLayout(bar)
        self.body.addWidget(self.view, 1)
        self.setFocusProxy(self.view)

    def stamp(self) -> object:
        return self.desk.prices.depths.get(self.symbol), self.desk.prices.is_stale(self.symbol)

    def refresh(self) -> None:
        prices = self.desk.prices
        depth, stale = prices.depths.get(self.symbol), prices.is_stale(self.symbol)
        self.view.show_depth(self.contract, depth, stale)


class DepthView(QWidget):
    def __init__(self, bench: Workbench, contract: Contract) -> None:
        super().__init__()
        self.steps: dict[Side, list[Step]] = {}  # of the sides that have any
        self._bench, self._contract, self._stale = bench, contract, False
        self._pointer: float | None = None
        self.setAccessibleName(tr("Depth chart"))
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(160, 90)

    def show_depth(self, contract: Contract, depth: Depth | None, stale: bool) -> None:
        sides = {Side.BUY: depth.bids, Side.SELL: depth.asks} if depth else {}
        self.steps = {side: s for side, levels in sides.items() if (s := cumulative(levels))}
        self._contract, self._stale = contract, stale
        self.update()

    def pointed(self) -> tuple[Side, Step] | None:
        """The deepest level that the price under the pointer reaches."""
        if self._pointer is None or not self.steps:
            return None
        price = self._prices().value(self._pointer)
        reached = (
            (side, step)
            for side, steps in self.steps.items()
            for step in reversed(steps)
            if (float(step.price) - price) * side.sign >= -float(self._contract.tick) / 2
        )
        return next(reached, None)

    def read_out(self) -> list[list[Word]]:
        if pointed := self.pointed():
            side, step = pointed
            text = tr(
                "{lots} lots to {price}, average {average}",
                lots=f"{step.lots:,}",
                price=self._contract.format(step.price),
                average=average(self._contract, step.average),
            )
            return [[(text, self._tone(side))]]
        names = {Side.BUY: tr("Bids"), Side.SELL: tr("Offers")}
        phrases = [
            [(names[side], Token.MUTED), (f"{steps[-1].lots:,}", self._tone(side))]
            for side, steps in self.steps.items()
        ]
        if len(self.steps) == len(Side):
            spread = self.steps[Side.SELL][0].price - self.steps[Side.BUY][0].price
            phrases.append(
                [(tr("Spread"), Token.MUTED), (self._contract.format(spread), Token.TEXT)]
            )
        return phrases

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self._bench.theme.colour(Token.SURFACE))
            canvas = Canvas(painter, self._bench.theme)
            if not self.steps:
                canvas.notice(QRectF(self.rect()), tr("There are no bids or offers."))
                return
            prices, line = self._prices(), canvas.line_height
            most = max(steps[-1].lots for steps in self.steps.values())
            lots = Scale(0, most, self.height() - line - 2, 1.6 * line)
            self._axes(canvas, prices, lots)
            for side in self.steps:
                self._wall(painter, side, prices, lots)
            if pointed := self.pointed():
                x, y = prices.pixel(pointed[1].price), lots.pixel(pointed[1].lots)
                for cross in (QLineF(x, lots.end, x, lots.start), QLineF(0, y, prices.end, y)):
                    canvas.line(cross, Token.MUTED, Qt.PenStyle.DashLine)
            canvas.flow(QRectF(self.rect()), self.read_out())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = event.position().x()
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.update()

    def _prices(self) -> Scale:
        """With the middle of the market in the middle."""
        best = [steps[0].price for steps in self.steps.values()]
        middle = sum(best) / Decimal(len(best))
        reach = max(abs(step.price - middle) for steps in self.steps.values() for step in steps)
        reach += max(self._contract.tick, reach / 20)
        digits = max(len(f"{steps[-1].lots:,}") for steps in self.steps.values())
        right = self.width() - self._bench.theme.width(max(digits, 4) + 1)
        return Scale(float(middle - reach), float(middle + reach), 0, right)

    def _axes(self, canvas: Canvas, prices: Scale, lots: Scale) -> None:
        for count in lots.marks(ONE, 2 * canvas.line_height):
            y, text = lots.pixel(count), f"{int(count):,}"
            canvas.grid(QLineF(0, y, prices.end, y), strong=not count)
            canvas.text(canvas.box(text, prices.end, y), text, Token.MUTED)
        width = canvas.width(self._contract.format(next(iter(self.steps.values()))[0].price))
        for price in prices.marks(self._contract.tick, width + 6):
            x, text = prices.pixel(price), self._contract.format(price)
            canvas.grid(QLineF(x, lots.end, x, lots.start))
            box = canvas.box(text, x - width / 2, lots.start + 2 + canvas.line_height / 2)
            if box.left() >= 0 and box.right() <= prices.end:
                canvas.text(box, text, Token.MUTED)

    def _wall(self, painter: QPainter, side: Side, prices: Scale, lots: Scale) -> None:
        edge, y = [], lots.start
        for step in self.steps[side]:
            x = round(prices.pixel(step.price))
            edge += [QPointF(x, y), QPointF(x, y := round(lots.pixel(step.lots)))]
        end = prices.start if side is Side.BUY else prices.end
        edge.append(QPointF(end, y))
        colour = self._bench.theme.colour(self._tone(side))
        painter.setPen(QPen(colour, 2))
        painter.drawPolyline(edge)
        colour.setAlpha(50)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawPolygon([*edge, QPointF(end, lots.start)])

    def _tone(self, side: Side) -> Token:
        return Token.FAINT if self._stale else side_token(side)
