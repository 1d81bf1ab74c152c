"""Choosing an account or a product. `picked` is emitted only for the user's own choice."""

from collections.abc import Callable
from unicodedata import normalize

from PySide6.QtCore import QStringListModel, Qt, Signal
from PySide6.QtGui import (
    QFocusEvent,
    QKeyEvent,
    QMouseEvent,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import (
    QComboBox,
    QCompleter,
    QLineEdit,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
)

from terminal.core.accounts import Account
from terminal.core.contracts import Contract, short_symbol
from terminal.core.text import named, tr
from terminal.desk.desk import Desk
from terminal.ui.kit.widgets import icon
from terminal.ui.kit.workbench import Workbench
from terminal.venues.registry import spelling

_ARROW_PIXELS = 40  # with the margins


def carried(desk: Desk) -> list[Contract]:
    """The listed contracts, less those that no connection carries."""
    links = ((c, desk.link.to(c.symbol)) for c in desk.venues.contracts(desk.clock.now()))
    return [c for c, x in links if x and (x.welcome is None or x.welcome.carries(c.symbol))]


class AccountPicker(QComboBox):
    """With `follow` it shows and sets the current account. `everything` adds "All accounts"."""

    picked = Signal(str)

    def __init__(
        self,
        bench: Workbench,
        *,
        follow: bool = True,
        everything: bool = False,
        only: Callable[[Account], bool] = lambda account: True,
    ) -> None:
        super().__init__()
        self._bench, self._everything, self._only = bench, everything, only
        self.setAccessibleName(tr("Account"))
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setMaxVisibleItems(20)
        self._list()
        bench.accounts_changed.connect(self._list)
        self.activated.connect(lambda: self.picked.emit(self.account))
        if follow:
            self.set_account(bench.account)
            bench.account_changed.connect(self.set_account)
            self.picked.connect(bench.set_account)

    @property
    def account(self) -> str:
        """Empty for all accounts, or for none."""
        return str(self.currentData() or "")

    def set_account(self, account: str) -> None:
        self.setCurrentIndex(self.findData(account))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # a stray turn must not change whose order it is

    def paintEvent(self, event: QPaintEvent) -> None:
        """As Qt paints it, but a name that does not fit ends in an ellipsis."""
        painter, option = QStylePainter(self), QStyleOptionComboBox()
        self.initStyleOption(option)
        box, field = QStyle.ComplexControl.CC_ComboBox, QStyle.SubControl.SC_ComboBoxEditField
        room = self.style().subControlRect(box, option, field, self).width()
        elide = Qt.TextElideMode.ElideRight
        option.currentText = self.fontMetrics().elidedText(self.currentText(), elide, room)
        painter.drawComplexControl(box, option)
        painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    def _list(self) -> None:
        chosen = self.account
        self.clear()
        if self._everything:
            self.addItem(tr("All accounts"), "")
        for account in filter(self._only, self._bench.accounts):
            self.addItem(f"{account.id}  {account.name}".strip(), account.id)
        self.setCurrentIndex(max(0, self.findData(chosen)))


class ProductPicker(QLineEdit):
    """Type any part of a symbol, name or code; Enter takes the best match."""

    picked = Signal(str)

    def __init__(
        self,
        bench: Workbench,
        symbol: str = "",
        *,
        only: Callable[[Contract], bool] = lambda contract: True,
    ) -> None:
        super().__init__()
        self._bench, self._only = bench, only
        self._names: dict[str, list[str]] = {}
        self.setAccessibleName(tr("Product"))
        self.setPlaceholderText(tr("Search products"))
        self.setMaxLength(120)  # a strategy of four legs
        self._matches = QStringListModel(self)
        self._completer = QCompleter(self._matches, self)
        self._completer.setWidget(self)
        self._completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self._completer.setMaxVisibleItems(16)
        self._completer.activated.connect(self._pick)
        self.textEdited.connect(self._offer)
        arrow = self.addAction(icon("list"), QLineEdit.ActionPosition.TrailingPosition)
        arrow.triggered.connect(lambda: self._offer(""))
        self.set_symbol(symbol)

    def set_symbol(self, symbol: str) -> None:
        """Where it is narrow, the exchange goes first: the month and strike must show."""
        room = self.width() - _ARROW_PIXELS
        fits = self.fontMetrics().horizontalAdvance(symbol) <= room
        self.symbol, self._written = symbol, symbol if fits else short_symbol(symbol)
        self.setText(self._written)
        self.setToolTip("" if fits else symbol)
        self.setCursorPosition(0)

    def matches(self, text: str) -> list[str]:
        """Whole names first, then beginnings, then any part."""
        if not self._names:
            for c in filter(self._only, carried(self._bench.desk)):
                names = (c.symbol, c.symbol.partition(":")[2], c.name, *c.aliases)
                names += (str(named(c.name)),)
                self._names[c.symbol] = [spelling(name) for name in names]
        whole, words = spelling(text), [spelling(word) for word in text.split()]
        found = [
            (whole not in names, not any(name.startswith(whole) for name in names), n, symbol)
            for n, (symbol, names) in enumerate(self._names.items())
            if all(any(word in name for name in names) for word in words)
        ]
        return [*self._spelt_out(text), *(symbol for *_, symbol in sorted(found))]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        popup = self._completer.popup()
        showing = popup is not None and popup.isVisible()
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self._is_edited(showing):
            if popup and showing and popup.currentIndex().isValid():
                self._pick(popup.currentIndex().data())
            elif self.text().strip() and (found := self.matches(self.text())):
                self._pick(found[0])
            event.accept()  # this Enter must not also send an order
        elif event.key() == Qt.Key.Key_Down and not showing:
            self._offer("")
        elif event.key() == Qt.Key.Key_Escape and self._is_edited(showing):
            self._close_list()
            self.set_symbol(self.symbol)
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.text() == self._written and not self.hasSelectedText():
            self.set_symbol(self.symbol)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if self.text() == self._written:
            self.selectAll()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() is not Qt.FocusReason.PopupFocusReason:
            self._names.clear()  # contracts are listed and expire
            self.set_symbol(self.symbol)

    def _spelt_out(self, text: str) -> list[str]:
        """Option series and strategies are too many to list, so they are read from the text."""
        typed = normalize("NFKC", text).strip().upper()
        read = (venue.read(typed) for venue in self._bench.desk.venues.with_options)
        return [contract.symbol for contract in read if contract and self._only(contract)]

    def _is_edited(self, showing: bool) -> bool:
        return showing or self.text() != self._written

    def _offer(self, text: str) -> None:
        self._matches.setStringList(self.matches(text))
        self._completer.complete()
        if popup := self._completer.popup():
            popup.setMinimumWidth(self._bench.theme.width(30))
            popup.setCurrentIndex(self._completer.completionModel().index(0 if text else -1, 0))

    def _close_list(self) -> None:
        if popup := self._completer.popup():
            popup.hide()

    def _pick(self, symbol: str) -> None:
        self._close_list()
        self.set_symbol(symbol)
        self.selectAll()
        self.picked.emit(symbol)
