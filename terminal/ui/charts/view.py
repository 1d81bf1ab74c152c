"""The candlestick chart's surface: the pointer, the wheel and dragging."""

from datetime import timedelta

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from terminal.core.text import tr
from terminal.ui.charts.axes import Span
from terminal.ui.charts.canvas import PAD, Canvas
from terminal.ui.charts.painting import Painting
from terminal.ui.charts.scene import Scene
from terminal.ui.kit import Token, Workbench

ZOOM = 1.25  # for a key, or a notch of the wheel
_NOTCH = 120
_LONG_GAP = timedelta(days=90)
_STRETCHES = (0.5, 200)


class ChartView(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.scene: Scene | None = None
        self.span = Span()
        self.stretch = 1.0
        self._bench = bench
        self._pointer: QPointF | None = None
        self._chosen: int | None = None  # the candle that the keys have put the crosshair on
        self._held: tuple[QPointF, bool] | None = None  # a drag, and whether it is of the prices
        self.setAccessibleName(tr("Candlestick chart"))
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(160, 90)

    @property
    def place(self) -> int | None:
        """The candle under the crosshair."""
        if self._pointer is None:
            return self._chosen if self._chosen in self.span.shown() else None
        place = self.span.place(self._pointer.x())
        return min(max(place, 0), self.span.count - 1) if self.span.count else None

    def show_scene(self, scene: Scene) -> None:
        is_new = self.scene is None or scene.series is not self.scene.series
        self.scene, candles = scene, scene.series.candles
        self._fit()
        self.span.grow(len(candles))
        if is_new:
            self.home()
            # Today's price would flatten an old download, so the chart opens at the end of that.
            if len(candles) > 1 and candles[-1].start - candles[-2].start > _LONG_GAP:
                self.span.hide_latest()
        self.update()

    def home(self) -> None:
        self.span.back, self.stretch, self._chosen = 0, 1.0, None
        self.update()

    def zoom(self, factor: float, x: float | None = None) -> None:
        self.span.zoom(factor, x)
        self.update()

    def pan(self, candles: float) -> None:
        self.span.pan(candles)
        self.update()

    def step(self, candles: int) -> None:
        """Moves the crosshair, and the chart if it must."""
        if not (self.scene and (shown := self.span.shown())):
            return
        place = shown[-1] if self.place is None else self.place + candles
        self._pointer, self._chosen = None, min(max(place, 0), self.span.count - 1)
        self.span.reveal(self._chosen)
        words = (text for phrase in self.scene.read_out(self._chosen) for text, _ in phrase)
        self.setAccessibleDescription(" ".join((self.scene.when(self._chosen), *words)))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self._bench.theme.colour(Token.SURFACE))
            canvas = Canvas(painter, self._bench.theme)
            if self.scene and self.scene.series.candles:
                self._fit()
                painting = Painting(canvas, self.scene, self.span, self.rect(), self.stretch)
                painting.draw(self.place, None if self._pointer is None else self._pointer.y())
            else:
                text = tr("Candles appear here once there are both a bid and an offer.")
                canvas.notice(QRectF(self.rect()), text)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier or abs(turn.x()) > abs(turn.y()):
            self.pan((turn.x() or turn.y()) / _NOTCH * self.span.page / 10)
        else:
            self.zoom(ZOOM ** (turn.y() / _NOTCH), event.position().x())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() is Qt.MouseButton.LeftButton:
            self._held = event.position(), event.position().x() > self.span.width

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if self._held and event.buttons() & Qt.MouseButton.LeftButton:
            (before, of_prices), self._held = self._held, (at, self._held[1])
            if of_prices:
                stretch = self.stretch * 1.01 ** (at.y() - before.y())
                self.stretch = min(max(stretch, _STRETCHES[0]), _STRETCHES[1])
            else:
                self.span.pan((at.x() - before.x()) / self.span.pitch)
        plot = QRectF(0, 0, self.span.width, self.height() - self._bench.theme.row_height)
        self._pointer, self._chosen = at if plot.contains(at) else None, None
        on_prices = at.x() > self.span.width
        self.setCursor(Qt.CursorShape.SizeVerCursor if on_prices else Qt.CursorShape.CrossCursor)
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.home()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.update()

    def _fit(self) -> None:
        """Leaves room for the price axis."""
        if self.scene and (candles := self.scene.series.candles):
            write, metrics = self.scene.series.contract.format, QFontMetrics(self.font())
            texts = (write(candle.high) for candle in (candles[0], candles[-1]))
            widest = max(map(metrics.horizontalAdvance, ("00000", *texts)))
            self.span.width = self.width() - widest - 3 * PAD
