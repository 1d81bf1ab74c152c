"""Two-way price tiles for the favourites. A click on a price fills the ticket."""

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QFontMetrics, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QScrollArea, QWidget

from terminal.core.contracts import Contract
from terminal.core.labels import label
from terminal.core.orders import Duration, OrderRequest, Side
from terminal.core.text import Message, tr
from terminal.desk.tape import Tape
from terminal.ui.kit import (
    Label,
    LotsField,
    Panel,
    Token,
    Workbench,
    carried,
    row,
    short_symbol,
    side_token,
    sign_token,
    split_price,
)
from terminal.ui.trading import actions
from terminal.ui.trading.condition import Conditions, written
from terminal.ui.trading.watchlist import favourites

_WITHOUT_FAVOURITES = 6
_GAP = 5
_Align = Qt.AlignmentFlag


class Tile(QWidget):
    hit = Signal(object, object)  # the contract, and the dealer's side

    def __init__(self, bench: Workbench, contract: Contract, conditions: Conditions) -> None:
        super().__init__()
        self._bench, self.contract, self._conditions = bench, contract, conditions
        self._shown: object = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName(contract.symbol)
        self.setMinimumSize(self.sizeHint())

    def refresh(self) -> None:
        bench, symbol = self._bench, self.contract.symbol
        shown = bench.desk.prices.depths.get(symbol), self._conditions.of(self.contract)
        if shown != self._shown:
            self._shown = shown
            self.update()

    def half(self, side: Side) -> QRect:
        """One sells at the bid, on the left."""
        top, width = self._bench.theme.row_height, (self.width() - 9) // 2
        left = 3 if side is Side.SELL else self.width() - 3 - width
        return QRect(left, top, width, self.height() - top - 3)

    def sizeHint(self) -> QSize:
        theme = self._bench.theme
        return QSize(theme.width(31), theme.row_height * 15 // 4)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._bench.set_symbol(self.contract.symbol)
        for side in Side:
            on_it = self.half(side).contains(event.position().toPoint())
            if on_it and event.button() is Qt.MouseButton.LeftButton:
                self.hit.emit(self.contract, side)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, contract = self._bench.theme, self.contract
        trail = self._bench.desk.feature(Tape).trail(contract.symbol)
        depth, condition = trail and trail.depth, self._conditions.of(contract)
        title = QRect(7, 0, self.width() - 14, theme.row_height)
        note, tone = str(condition.text), condition.tone
        if tone is None and trail and trail.depth.bid is not None and trail.depth.ask is not None:
            arrow = {1: " ▲", -1: " ▼", 0: ""}[trail.direction]
            note = contract.format(trail.depth.ask - trail.depth.bid) + arrow
            tone = sign_token(trail.direction)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour(Token.RAISED))
            painter.setPen(theme.colour(Token.ACCENT if self.hasFocus() else Token.BORDER))
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            painter.setPen(theme.colour(tone or Token.MUTED))
            painter.drawText(title, _Align.AlignRight | _Align.AlignVCenter, note)
            painter.setFont(theme.font(bold=True))
            painter.setPen(theme.colour(Token.TEXT))
            painter.drawText(title, _Align.AlignVCenter, short_symbol(contract.symbol))
            for side in Side:
                levels = (depth.asks if side is Side.BUY else depth.bids) if depth else ()
                price, lots = levels[0] if levels else (None, 0)
                ink = side_token(side) if condition.is_live else Token.FAINT
                self._paint_half(painter, side, written(contract, price), lots, ink)

    def _paint_half(self, painter: QPainter, side: Side, price: str, lots: int, ink: Token) -> None:
        theme, area = self._bench.theme, self.half(side)
        painter.fillRect(area, theme.wash(ink, 14))
        area.adjust(5, 2, -5, -6)
        painter.setFont(theme.font(0.9))
        painter.setPen(theme.colour(ink))
        painter.drawText(area, _Align.AlignLeft, str(label(side)))
        painter.setPen(theme.colour(Token.MUTED))
        painter.drawText(area, _Align.AlignRight, f"{lots:,}" if lots else "")
        parts = split_price(price or "—", self.contract)
        fonts = theme.font(), theme.font(2.1 if parts[0] else 1.4, bold=True), theme.font(1.1)
        widths = [QFontMetrics(f).horizontalAdvance(x) for f, x in zip(fonts, parts, strict=True)]
        left = area.center().x() - sum(widths) // 2
        painter.setPen(theme.colour(Token.FAINT if ink is Token.FAINT else Token.TEXT))
        for font, part, width in zip(fonts, parts, widths, strict=True):
            painter.setFont(font)
            painter.drawText(left, area.bottom(), part)
            left += width + 1


class Tiles(Panel):
    follows_prices = True

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.tiles: list[Tile] = []
        self._conditions = Conditions(self.desk)
        self._placed: object = None
        self.lots = LotsField(Message("Lots"), 1)
        self.lots.setFixedWidth(bench.theme.width(8))
        self.hint = Label(tr("Starred products appear here."), Token.MUTED)
        self.hint.setMinimumWidth(1)
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.body.addLayout(
            row(Label(tr("Lots"), Token.MUTED), self.lots, self.hint, None, margin=4)
        )
        self.body.addWidget(self._scroll)
        self.bind(actions.TILE_BUY, lambda: self._hit_by_key(Side.BUY))
        self.bind(actions.TILE_SELL, lambda: self._hit_by_key(Side.SELL))

    def stamp(self) -> object:
        return super().stamp(), favourites(self.bench)

    def refresh(self) -> None:
        theme, starred = self.bench.theme, favourites(self.bench)
        across = max(1, (self.width() - 4 * _GAP) // (theme.width(31) + _GAP))
        declared = [link.welcome and link.welcome.symbols for link in self.desk.link]
        if (starred, across, theme, declared) != self._placed:
            self._placed = starred, across, theme, declared
            self._place(list(filter(None, map(self.desk.venues.find, starred))), across)
        for tile in self.tiles:
            tile.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.invalidate()

    def _place(self, starred: list[Contract], across: int) -> None:
        listed = carried(self.desk)
        page = QWidget()
        grid = QGridLayout(page)
        grid.setContentsMargins(_GAP, 0, _GAP, _GAP)
        grid.setSpacing(_GAP)
        chosen = starred or listed[:_WITHOUT_FAVOURITES]
        self.tiles = [Tile(self.bench, contract, self._conditions) for contract in chosen]
        for n, tile in enumerate(self.tiles):
            tile.hit.connect(self._fill_ticket)
            grid.addWidget(tile, *divmod(n, across))
        for column in range(across):
            grid.setColumnStretch(column, 1)
        grid.setRowStretch(grid.rowCount(), 1)
        self.hint.setVisible(not starred)
        self._scroll.setWidget(page)

    def _hit_by_key(self, side: Side) -> None:
        for tile in self.tiles:
            if tile.hasFocus():
                self._fill_ticket(tile.contract, side)

    def _fill_ticket(self, contract: Contract, side: Side) -> None:
        depth = self.desk.prices.depths.get(contract.symbol)
        request = OrderRequest(
            account=self.bench.account,
            symbol=contract.symbol,
            side=side,
            quantity=self.lots.value() or 1,
            price=depth.price_to(side) if depth else None,
            duration=Duration.DAY,
        )
        self.bench.prefill.emit(request)
