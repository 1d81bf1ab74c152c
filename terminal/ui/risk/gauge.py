"""The margin ratio as a bar, with the alert and loss-cut levels marked on it."""

from decimal import Decimal

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from terminal.core.accounts import Account
from terminal.core.money import ONE, ZERO
from terminal.core.text import tr
from terminal.ui.kit import Token, Workbench
from terminal.ui.risk import cells

_Align = Qt.AlignmentFlag
_EDGE, _BAR = 6, 6
_LEAST_SPAN = Decimal(3)


class Gauge(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.ratio: Decimal | None = None
        self.caption = ""
        self._levels: list[tuple[Decimal, str, Token]] = []
        self._tone = Token.OK
        self._shown: object = None
        self.setAccessibleName(tr("Margin ratio"))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        bench.themed.connect(self.updateGeometry)

    def show_ratio(
        self, ratio: Decimal | None, account: Account, *, watched: bool, stale: bool
    ) -> None:
        """The levels are marked only if they are `watched` for this statement."""
        if (shown := (ratio, account, watched, stale)) == self._shown:
            return
        self._shown, self.ratio, self._levels = shown, ratio, []
        if watched and account.loss_cut:
            name = tr("Loss-cut {level}", level=cells.level(account.loss_cut))
            self._levels.append((account.loss_cut, name, Token.ERROR))
        if watched and account.alert:
            name = tr("Alert {level}", level=cells.level(account.alert))
            self._levels.append((account.alert, name, Token.WARNING))
        self._tone = Token.FAINT if stale else cells.ratio_tone(ratio, account) or Token.OK
        self.caption = tr("Margin ratio") if ratio is not None else tr("No margin is in use")
        if stale:
            self.caption = tr("Margin ratio, at stale prices")
        names = (name for _, name, _ in self._levels)
        self.setAccessibleDescription(", ".join([cells.percent(ratio) or self.caption, *names]))
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(200, self._bench.theme.font_size * 3 + _BAR + 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = self._bench.theme
        head = QRect(_EDGE, 0, self.width() - 2 * _EDGE, theme.font_size * 5 // 3)
        bar = QRect(_EDGE, head.bottom() + 1, head.width(), _BAR)
        foot = QRect(_EDGE, bar.bottom() + 2, head.width(), self.height() - bar.bottom() - 2)
        span = max([_LEAST_SPAN, *(level * 2 for level, _, _ in self._levels)])

        def place(ratio: Decimal) -> int:
            return int(bar.width() * max(ZERO, min(ONE, ratio / span)))

        with QPainter(self) as painter:
            painter.setPen(theme.colour(Token.MUTED))
            painter.drawText(head, _Align.AlignVCenter, self.caption)
            painter.fillRect(bar, theme.colour(Token.BORDER))
            if self.ratio is not None:
                colour = theme.colour(self._tone)
                painter.fillRect(bar.x(), bar.y(), place(self.ratio), _BAR, colour)
                painter.setPen(colour)
                painter.setFont(theme.font(1.3, bold=True))
                at = _Align.AlignRight | _Align.AlignVCenter
                painter.drawText(head, at, cells.percent(self.ratio))
            painter.setFont(theme.font(0.9))
            metrics, free = painter.fontMetrics(), foot.x()
            for level, name, tone in self._levels:
                x, width = bar.x() + place(level), metrics.horizontalAdvance(name)
                painter.fillRect(x - 2, bar.y(), 4, _BAR, theme.colour(Token.SURFACE))
                painter.fillRect(x - 1, bar.y() - 2, 2, _BAR + 4, theme.colour(tone))
                left = max(free, x - width // 2)
                painter.setPen(theme.colour(tone))
                painter.drawText(QRect(left, foot.y(), width + 2, foot.height()), 0, name)
                free = left + width + _EDGE
            end = cells.level(span)
            if (self._levels or self.ratio is not None) and free + metrics.horizontalAdvance(
                end
            ) < foot.right():
                painter.setPen(theme.colour(Token.FAINT))
                painter.drawText(foot, _Align.AlignRight, end)
