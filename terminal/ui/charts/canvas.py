"""The strokes that both charts are drawn with."""

from collections.abc import Iterable

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QPen

from terminal.ui.kit import Theme, Token

PAD = 4
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
Word = tuple[str, Token]


class Canvas:
    def __init__(self, painter: QPainter, theme: Theme) -> None:
        self.painter, self.theme = painter, theme
        font = theme.font(0.92)
        painter.setFont(font)
        self._metrics = QFontMetrics(font)
        self.line_height = self._metrics.height() + 2

    def width(self, text: str) -> int:
        """With room on each side."""
        return self._metrics.horizontalAdvance(text) + 2 * PAD

    def grid(self, line: QLineF, *, strong: bool = False) -> None:
        self.painter.setPen(self.theme.wash(Token.TEXT, 14 if strong else 6))
        self.painter.drawLine(line.toLine())

    def line(self, line: QLineF, tone: Token, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> None:
        self.painter.setPen(QPen(self.theme.colour(tone), 1, style))
        self.painter.drawLine(line.toLine())

    def box(self, text: str, left: float, middle: float) -> QRectF:
        top = round(middle - self.line_height / 2)
        return QRectF(round(left), top, self.width(text), self.line_height)

    def text(self, box: QRectF, text: str, tone: Token) -> None:
        self.painter.setPen(self.theme.colour(tone))
        self.painter.drawText(box.adjusted(PAD, 0, 0, 0), LEFT, text)

    def tag(self, box: QRectF, text: str, tone: Token, *, solid: bool = True) -> None:
        self.painter.fillRect(box, self.theme.colour(tone) if solid else self.theme.wash(tone, 22))
        self.text(box, text, Token.ON_COLOUR if solid else tone)

    def notice(self, area: QRectF, text: str) -> None:
        self.painter.setPen(self.theme.colour(Token.MUTED))
        self.painter.drawText(area.adjusted(16, 0, -16, 0), CENTRE | Qt.TextFlag.TextWordWrap, text)

    def flow(self, area: QRectF, phrases: Iterable[Iterable[Word]]) -> float:
        """Writes phrases from the top left, wrapping between them. Returns where they end."""
        at = QPointF(area.left(), area.top() + self.line_height / 2)
        for words in map(list, phrases):
            widths = [self.width(text) - PAD for text, _ in words]
            if at.x() + sum(widths) + PAD > area.right() and at.x() > area.left():
                at = QPointF(area.left(), at.y() + self.line_height)
            for (text, tone), width in zip(words, widths, strict=True):
                self.text(self.box(text, at.x(), at.y()), text, tone)
                at.setX(at.x() + width)
            at.setX(at.x() + PAD)
        return at.y() + self.line_height / 2
