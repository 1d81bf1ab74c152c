"""The ladder itself: one painted widget, which turns the pointer's gestures into signals."""

from dataclasses import dataclass

from PySide6.QtCore import QEvent, QPoint, QSize, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from terminal.core.orders import Side
from terminal.core.text import tr
from terminal.ui.kit import Theme, Token, tooltip
from terminal.ui.trading.ladder.painting import BOOK_LANES, OWN_LANES, Brush, Grid, Lane
from terminal.ui.trading.ladder.rungs import Mark, Rungs, Scale

_NOTCH = 40  # of the wheel, for one row
_FOR_A_TRIGGER = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier
_BOOK_SIDES = {lane: side for side, lane in BOOK_LANES.items()}
_OWN_SIDES = {lane: side for side, lane in OWN_LANES.items()}


@dataclass(slots=True)
class Grip:
    """Orders that have been picked up. They are those that were on the row at that moment."""

    side: Side
    marks: list[Mark]
    origin: int
    target: int | None  # None while the pointer is off the rows
    pressed_at: QPoint | None = None  # None when picked up by key
    moved: bool = False


class LadderView(QWidget):
    placed = Signal(object, object, bool)  # side, row, and whether as a trigger
    cancelled = Signal(object)  # marks
    dropped = Signal(object, object)  # marks and their new row
    touched = Signal()

    def __init__(self, theme: Theme, scale: Scale) -> None:
        super().__init__()
        self.scale, self.rungs = scale, Rungs()
        self.centre: int | None = None  # None until there is a price
        self.cursor_row: int | None = None
        self.grip: Grip | None = None
        self.armed, self._live = False, True
        self._brush = Brush(theme)
        self._pointer: QPoint | None = None
        self._follows = True  # until the dealer scrolls away
        self._turned = 0
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setAccessibleName(tr("Price ladder"))

    @property
    def grid(self) -> Grid:
        centre = self.centre or 0
        digits = len(self.scale.contract.format(self.scale.price(centre)))
        return Grid.fit(self.width(), self.height(), self._brush.theme, centre, digits)

    def present(self, theme: Theme, scale: Scale, rungs: Rungs, live: bool, armed: bool) -> None:
        if (theme, scale, rungs, live, armed) == (
            self._brush.theme,
            self.scale,
            self.rungs,
            self._live,
            self.armed,
        ):
            return
        if theme != self._brush.theme:
            self._brush = Brush(theme)
        rescaled, before = scale != self.scale, self.rungs.middle
        self.scale, self.rungs, self._live, self.armed = scale, rungs, live, armed
        if rescaled or self.centre is None:
            self.centre = self.grip = None
            self.recentre()
        elif self._has_run_away(before):
            self.recentre()
        self.update()

    def recentre(self) -> None:
        if self.rungs.middle is not None:
            self.centre = self.rungs.middle
        self.cursor_row, self._follows, self.grip = None, True, None
        self.update()

    def release(self) -> None:
        """Puts back any orders that were picked up."""
        if self.grip:
            self.grip = None
            self.update()

    def move_cursor(self, rows: int) -> None:
        if self.centre is None:
            return
        self.cursor_row = row = self.centre if self.cursor_row is None else self.cursor_row + rows
        shown = self.grid.rows
        self.centre += max(0, row - shown[0]) + min(0, row - shown[-1])
        if self.grip:
            self.grip.target = row
        self.setAccessibleDescription(self.scale.contract.format(self.scale.price(row)))
        self.update()

    def minimumSizeHint(self) -> QSize:
        return QSize(self._brush.theme.width(34), 6 * self.grid.height)

    def paintEvent(self, event: QPaintEvent) -> None:
        brush, grid = self._brush, self.grid
        with QPainter(self) as painter:
            if self.centre is None:
                text = tr("No price yet. The ladder fills when this product is quoted.")
                brush.message(painter, self.rect(), text)
                return
            brush.paint(painter, grid, self.scale, self.rungs, self._live)
            if self.cursor_row is not None and self.cursor_row in grid.rows:
                tone = Token.ACCENT if self.hasFocus() else Token.FAINT
                brush.outline(painter, grid.line(self.cursor_row), tone)
            grip = self.grip
            if grip and grip.target is not None and (grip.moved or not grip.pressed_at):
                lots = sum(mark.lots for mark in grip.marks)
                cell = grid.cell(grip.target, OWN_LANES[grip.side])
                brush.outline(painter, grid.line(grip.target), Token.WARNING)
                brush.label(painter, cell, f"↕{lots}", Token.WARNING)
            elif self._pointer and (hit := self._hit(self._pointer)) and hit[1] in _BOOK_SIDES:
                both = grid.cell(*hit).united(grid.cell(hit[0], Lane.PRICE))
                brush.outline(painter, both, Token.WARNING if self.armed else Token.MUTED)
            if self.armed:
                brush.outline(painter, self.rect(), Token.WARNING, 2)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.touched.emit()
        self.release()
        point = event.position().toPoint()
        if event.button() is Qt.MouseButton.MiddleButton:
            self.recentre()
        if event.button() is not Qt.MouseButton.LeftButton or not (hit := self._hit(point)):
            return
        row, lane = hit
        if lane in _BOOK_SIDES:
            self.placed.emit(_BOOK_SIDES[lane], row, bool(event.modifiers() & _FOR_A_TRIGGER))
        elif marks := self._marks(hit):
            self.grip = Grip(_OWN_SIDES[lane], marks, row, row, point)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Takes the place of the second press, so a double click sends once."""

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        before, self._pointer = self._pointer, event.position().toPoint()
        hit = self._hit(self._pointer)
        if self.grip and self.grip.pressed_at:
            distance = (self._pointer - self.grip.pressed_at).manhattanLength()
            self.grip.moved |= distance >= QApplication.startDragDistance()
            self.grip.target = hit[0] if hit else None
        if self.grip or before is None or hit != self._hit(before):
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not (self.grip and self.grip.pressed_at):
            return
        self.mouseMoveEvent(event)
        grip = self.grip
        self.release()
        if not grip.moved:
            self.cancelled.emit(grip.marks)
        elif grip.target not in (None, grip.origin):
            self.dropped.emit(grip.marks, grip.target)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._turned += event.angleDelta().y()
        if self.centre is not None and (rows := int(self._turned / _NOTCH)):
            self._turned -= rows * _NOTCH
            self.centre += rows
            self._follows = False
            if self.cursor_row not in self.grid.rows:
                self.cursor_row = None  # a key must not trade at a price that is out of sight
            self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.update()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() is QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), tooltip(self.tip(event.pos())), self)
            return True
        return super().event(event)

    def tip(self, point: QPoint) -> str:
        hit = self._hit(point)
        if hit and hit[1] is Lane.VOLUME:
            return tr("Lots traded at this price, as seen since Kawase started today")
        return "\n".join(mark.describe() for mark in self._marks(hit)) if hit else ""

    def _marks(self, hit: tuple[int, Lane]) -> list[Mark]:
        side = _OWN_SIDES.get(hit[1])
        return self.rungs.marks.get((side, hit[0]), []) if side else []

    def _hit(self, point: QPoint) -> tuple[int, Lane] | None:
        return None if self.centre is None else self.grid.at(point.x(), point.y())

    def _has_run_away(self, before: int | None) -> bool:
        """Whether to follow the market. Never while the dealer is aiming at a price."""
        middle, grid = self.rungs.middle, self.grid
        aiming = self.underMouse() or self._pointer is not None or self.grip is not None
        if middle is None or middle in grid.rows or aiming:
            return False
        if self.hasFocus() and self.cursor_row is not None:
            return False
        return self._follows or (before is not None and abs(middle - before) > grid.count)
