"""Paints a payoff: at expiry as a solid line over its gains and losses, and today's dashed."""

from collections.abc import Iterator
from math import ceil, floor, log10

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from terminal.core.text import tr
from terminal.ui.kit import Token, Workbench
from terminal.ui.options.common import figure, money
from terminal.venues.options.payoff import Payoff

_Align = Qt.AlignmentFlag
_GAP = 6
_HEADROOM = 0.08


class PayoffChart(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._size, self._currency = bench, 1.0, ""
        self.payoff: Payoff | None = None
        self._pointer: float | None = None  # across the widget
        self._plot, self._range = QRectF(), (0.0, 1.0)
        self.setMouseTracking(True)
        self.setAccessibleName(tr("Payoff chart"))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_payoff(self, payoff: Payoff | None, size: float = 1.0, currency: str = "") -> None:
        """`size` turns a gain in price into money."""
        self.payoff, self._size, self._currency = payoff, size, currency
        self.update()

    def readout(self) -> tuple[str, str, str]:
        """The future's price under the pointer, or else now, and the two gains there."""
        if (payoff := self.payoff) is None:
            return "", "", ""
        price = self._price_shown(payoff)
        later, now = (
            money(f(price) * self._size, self._currency) for f in (payoff.at_expiry, payoff.today)
        )
        return (
            f"{price:.2f}",
            tr("━ Expiry {amount}", amount=later),
            tr("╍ Today {amount}", amount=now),
        )

    def minimumSizeHint(self) -> QSize:
        return QSize(self._bench.theme.width(30), 5 * self._bench.theme.row_height)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = event.position().x()
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, payoff = self._bench.theme, self.payoff
        with QPainter(self) as painter:
            painter.setFont(theme.font(0.9))
            if payoff is None:
                painter.setPen(theme.colour(Token.MUTED))
                flags = _Align.AlignCenter | Qt.TextFlag.TextWordWrap
                text = tr("The payoff appears here once the legs make a strategy with a price.")
                painter.drawText(self.rect().adjusted(16, 0, -16, 0), flags, text)
                return
            curves = [
                [(p, f(p) * self._size) for p in payoff.prices]
                for f in (payoff.at_expiry, payoff.today)
            ]
            gains = [0.0, *(gain for curve in curves for _, gain in curve)]
            room = (max(gains) - min(gains)) * _HEADROOM or 1.0
            self._range = min(gains) - room, max(gains) + room
            self._paint_axes(painter, payoff)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            expiry, today = ([self._point(payoff, *each) for each in curve] for curve in curves)
            self._paint_curves(painter, expiry, today, self._point(payoff, payoff.low, 0).y())
            self._paint_marks(painter, payoff)

    def _paint_axes(self, painter: QPainter, payoff: Payoff) -> None:
        theme, metrics, line = (
            self._bench.theme,
            painter.fontMetrics(),
            self._bench.theme.row_height,
        )
        levels = list(_round_steps(*self._range, max(2, self.height() // (2 * line))))
        left = max(metrics.horizontalAdvance(figure(gain, 0)) for gain in levels) + 2 * _GAP
        plot = self._plot = QRectF(self.rect()).adjusted(left, line, -2 * _GAP, -line)
        for gain in levels:
            y = round(self._point(payoff, payoff.low, gain).y())
            painter.setPen(theme.colour(Token.BORDER if gain else Token.FAINT))
            painter.drawLine(QPointF(plot.left(), y), QPointF(plot.right(), y))
            painter.setPen(theme.colour(Token.MUTED))
            box = QRectF(0, y - line / 2, left - _GAP, line)
            painter.drawText(box, _Align.AlignRight | _Align.AlignVCenter, figure(gain, 0))
        width = theme.width(7)
        for price in _round_steps(payoff.low, payoff.high, max(2, int(plot.width() // width))):
            box = QRectF(self._point(payoff, price, 0).x() - width / 2, plot.bottom(), width, line)
            if box.right() - theme.width(1) <= self.width():
                painter.drawText(box, _Align.AlignCenter, f"{price:.2f}")

    def _paint_curves(
        self, painter: QPainter, expiry: list[QPointF], today: list[QPointF], zero: float
    ) -> None:
        theme, plot = self._bench.theme, self._plot
        area = QPolygonF([QPointF(plot.left(), zero), *expiry, QPointF(plot.right(), zero)])
        painter.setPen(Qt.PenStyle.NoPen)
        for token, top, bottom in (
            (Token.GAIN, plot.top(), zero),
            (Token.LOSS, zero, plot.bottom()),
        ):
            colour = theme.colour(token)
            colour.setAlpha(48)
            painter.setClipRect(QRectF(plot.left(), top, plot.width(), bottom - top))
            painter.setBrush(colour)
            painter.drawPolygon(area)
        painter.setClipping(False)
        painter.setPen(QPen(theme.colour(Token.ACCENT), 1.4, Qt.PenStyle.DashLine))
        painter.drawPolyline(today)
        painter.setPen(QPen(theme.colour(Token.TEXT), 1.8))
        painter.drawPolyline(expiry)

    def _paint_marks(self, painter: QPainter, payoff: Payoff) -> None:
        theme, plot = self._bench.theme, self._plot
        for price, token in (
            (self._price_shown(payoff), Token.MUTED),
            (payoff.future, Token.WARNING),
        ):
            x = self._point(payoff, price, 0).x()
            painter.setPen(QPen(theme.colour(token), 1, Qt.PenStyle.DotLine))
            painter.drawLine(QPointF(x, plot.top()), QPointF(x, plot.bottom()))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.colour(Token.TEXT))
        for price in payoff.break_evens():
            if payoff.low <= price <= payoff.high:
                painter.drawEllipse(self._point(payoff, price, 0), 3, 3)
        box = QRectF(_GAP, 0, self.width(), theme.row_height)
        first = Token.WARNING if self._pointer is None else Token.MUTED
        for text, token in zip(self.readout(), (first, Token.TEXT, Token.ACCENT), strict=True):
            painter.setPen(theme.colour(token))
            painter.drawText(box, _Align.AlignLeft | _Align.AlignVCenter, text)
            box.translate(painter.fontMetrics().horizontalAdvance(text) + 2 * _GAP, 0)

    def _price_shown(self, payoff: Payoff) -> float:
        if self._pointer is None or self._plot.width() <= 0:
            return payoff.future
        share = min(max((self._pointer - self._plot.left()) / self._plot.width(), 0), 1)
        return round(payoff.low + share * (payoff.high - payoff.low), 2)

    def _point(self, payoff: Payoff, price: float, gain: float) -> QPointF:
        plot, (least, most) = self._plot, self._range
        return QPointF(
            plot.left() + plot.width() * (price - payoff.low) / (payoff.high - payoff.low),
            plot.bottom() - plot.height() * (gain - least) / (most - least),
        )


def _round_steps(low: float, high: float, most: int) -> Iterator[float]:
    """About so many round figures between the two."""
    rough = (high - low) / (most + 1)
    unit = 10.0 ** floor(log10(rough))
    step = next(unit * times for times in (1, 2, 2.5, 5, 10) if unit * times >= rough)
    return (n * step for n in range(ceil(low / step), floor(high / step) + 1))
