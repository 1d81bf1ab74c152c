"""Choosing a month of options: the bond from a list, and the month from tabs."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QTabBar, QWidget

from terminal.core.contracts import Contract
from terminal.core.text import tr
from terminal.desk.desk import Desk
from terminal.desk.strategies import chains
from terminal.ui.kit import row, tooltip
from terminal.ui.options.common import month


class MonthPicker(QWidget):
    picked = Signal()  # by the user

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self._listed: list[Contract] = []
        self.chain: Contract | None = None
        self.bonds, self.tabs = QComboBox(), QTabBar()
        self.bonds.setAccessibleName(tr("Product"))
        self.bonds.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.tabs.setAccessibleName(tr("Month"))
        self.tabs.setDrawBase(False)
        self.tabs.setExpanding(False)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setLayout(row(self.bonds, self.tabs))
        self.bonds.activated.connect(self._pick_bond)
        self.tabs.currentChanged.connect(lambda n: self._pick(self._months()[n]))

    def relist(self) -> None:
        """Months are listed, and expire, while the panel is open."""
        if chains(self._desk) != self._listed:
            self.show_chain(self.chain)

    def show_chain(self, chain: Contract | None) -> None:
        """One that is not listed gives way to the first month of its bond."""
        listed = self._listed = chains(self._desk)
        kin = [c for c in listed if chain and c.product == chain.product]
        self.chain = chain if chain in listed else next(iter(kin or listed), None)
        self.bonds.clear()
        self.bonds.addItems(list(dict.fromkeys(c.product for c in listed)))
        self.bonds.setCurrentText(self.chain.product if self.chain else "")
        self.tabs.blockSignals(True)
        while self.tabs.count() > len(self._months()):
            self.tabs.removeTab(0)
        for n, each in enumerate(self._months()):
            if n == self.tabs.count():
                self.tabs.addTab("")
            self.tabs.setTabText(n, month(each))
            tip = tr("Last trading day {day}", day=each.last_trading_day)
            self.tabs.setTabToolTip(n, tooltip(tip))
            if each == self.chain:
                self.tabs.setCurrentIndex(n)
        self.tabs.blockSignals(False)

    def step(self, months: int) -> None:
        self.tabs.setCurrentIndex(self.tabs.currentIndex() + months)

    def _months(self) -> list[Contract]:
        return [c for c in self._listed if self.chain and c.product == self.chain.product]

    def _pick_bond(self) -> None:
        kin = [c for c in self._listed if c.product == self.bonds.currentText()]
        self._pick(kin[min(self.tabs.currentIndex(), len(kin) - 1)])

    def _pick(self, chain: Contract) -> None:
        self.show_chain(chain)
        self.picked.emit()
