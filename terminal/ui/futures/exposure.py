"""Net currency exposure across all exchanges, as a table and a chart."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QSplitter

from terminal.core.accounts import AccountKind
from terminal.core.text import Message, tr
from terminal.desk.exposure import Exposure, exposures
from terminal.ui.futures.bars import Bar, Bars
from terminal.ui.kit import Column, Kind, Panel, Table, Workbench
from terminal.ui.risk.cells import money
from terminal.ui.risk.scope import Scope

_SIDE_BY_SIDE = 95  # digits of width


class ExposurePanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.table = Table(
            bench,
            _columns(self.desk.margin.currency),
            key=lambda row: row.currency,
            name=Message("Exposure"),
            empty=Message("Currency positions and pending deliveries are added up here."),
        )
        self.scope, self.house = Scope(bench), QCheckBox(tr("House only"))
        self.scope.show_all(True)
        self.scope.setMinimumContentsLength(11)
        self.chart = Bars(bench)
        self._parts = QSplitter(childrenCollapsible=False)
        for widget in (self.scope, self.house):
            self.table.toolbar.addWidget(widget)
        self._parts.addWidget(self.table)
        self._parts.addWidget(self.chart)
        self.body.addWidget(self._parts)
        self.setFocusProxy(self.table)
        self.scope.picked.connect(self.invalidate)
        self.house.toggled.connect(self.invalidate)

    def stamp(self) -> object:
        """Values follow prices once a second, since every account is added up."""
        return super().stamp(), self.desk.clock.now().replace(microsecond=0)

    def refresh(self) -> None:
        scope, firm = self.scope, self.desk.margin.currency
        self.house.setEnabled(scope.is_all)
        house_only = scope.is_all and self.house.isChecked()
        accounts = {
            id
            for id, ledger in self.desk.books.ledgers.items()
            if (scope.is_all or id == scope.account)
            and not (house_only and ledger.account.kind is AccountKind.CUSTOMER)
        }
        rows = exposures(self.desk, accounts)
        self.table.set_rows(rows)
        bars = [
            Bar(x.currency, x.value, money(x.value, firm, signed=True)) for x in rows if x.value
        ]
        self.chart.set_bars(tr("Short and long, in {currency}", currency=firm), bars)

    def resizeEvent(self, event: QResizeEvent) -> None:
        wide = self.width() >= self.bench.theme.width(_SIDE_BY_SIDE)
        self._parts.setOrientation(Qt.Orientation.Horizontal if wide else Qt.Orientation.Vertical)
        self._parts.setSizes([6000, 4000])
        super().resizeEvent(event)


def _columns(firm: str) -> list[Column[Exposure]]:
    def amount(title: Message, name: str) -> Column[Exposure]:
        def text(row: Exposure) -> str:
            figure = getattr(row, name)
            return money(figure, row.currency, signed=True) if figure or name == "net" else ""

        return Column(title, text, Kind.NUMBER, bold=name == "net", hidden=name == "positions")

    return [
        Column(Message("Currency"), lambda row: row.currency),
        amount(Message("Net"), "net"),
        amount(Message("Positions"), "positions"),
        amount(Message("Of which deliveries"), "deliveries"),
        Column(
            Message("In {currency}", currency=firm),
            lambda row: money(row.value, firm, signed=True),
            Kind.NUMBER,
        ),
    ]
