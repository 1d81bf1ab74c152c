"""The contract sheet of the current product."""

from datetime import datetime, tzinfo

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QVBoxLayout, QWidget

from terminal.core.labels import label
from terminal.core.market import Phase
from terminal.core.text import Message, named, tr
from terminal.ui.kit import Label, Panel, Token, Workbench
from terminal.venues.sheets import Interval, Sheet, contract_sheet

_Line = tuple[str, str]  # a name with no value is a heading


class ContractPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.lines: list[_Line] = []
        self.warning = Label(tone=Token.WARNING, wrap=True)
        self.warning.setContentsMargins(8, 2, 8, 4)
        self._page = QScrollArea(widgetResizable=True)
        self._page.setFrameShape(QFrame.Shape.NoFrame)
        self._page.setAccessibleName(tr("Contract sheet"))
        bar = self.product_bar()
        bar.setContentsMargins(4, 4, 4, 4)
        for widget in (bar, self.warning, self._page):
            self.body.addWidget(widget)

    def stamp(self) -> object:
        return self.desk.clock.now().replace(second=0, microsecond=0)

    def refresh(self) -> None:
        sheet = contract_sheet(self.desk.venues, self.contract, self.desk.clock.now())
        self.warning.setText("\n".join(f"⚠ {text}" for text in sheet.warnings))
        self.warning.setVisible(bool(sheet.warnings))
        lines = [(str(name), str(value)) for name, value in sheet.rows] + self._hours(sheet)
        if lines != self.lines:
            self.lines = lines
            self._page.setWidget(_page(lines))

    def _hours(self, sheet: Sheet) -> list[_Line]:
        if sheet.trading_day is None:
            return [(tr("Hours"), tr("It is not trading."))]
        lines = [(tr("Hours of trading day {day}", day=sheet.trading_day), "")]
        for each in sheet.hours:
            if each.phase is not Phase.CLOSED:
                there, here = _span(each, each.start.tzinfo), _span(each, self.bench.zone)
                lines.append((_name(each), there if there == here else f"{there}\n{here}"))
        return lines


def _name(interval: Interval) -> str:
    phase = label(interval.phase)
    if not interval.name:
        return str(phase)
    return tr("{phase}, {session}", phase=phase, session=named(interval.name))


def _span(interval: Interval, zone: tzinfo | None) -> str:
    def written(at: datetime) -> str:
        return f"{at.astimezone(zone):%m-%d %H:%M}"

    start, end = written(interval.start), written(interval.end)
    end = end.removeprefix(start[:6])
    return str(
        Message(
            "{start} to {end} {zone}",
            start=start,
            end=end,
            zone=interval.start.astimezone(zone).tzname(),
        )
    )


def _page(lines: list[_Line]) -> QWidget:
    page, grid = QWidget(), QGridLayout()
    grid.setHorizontalSpacing(12)
    grid.setVerticalSpacing(4)
    grid.setColumnStretch(1, 1)
    for n, (name, value) in enumerate(lines):
        if not value:
            heading = Label(name, bold=True)
            heading.setContentsMargins(0, 6, 0, 0)
            grid.addWidget(heading, n, 0, 1, 2)
            continue
        shown = Label(value, wrap=True)
        shown.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        grid.addWidget(Label(name, Token.MUTED), n, 0, Qt.AlignmentFlag.AlignTop)
        grid.addWidget(shown, n, 1)
    layout = QVBoxLayout(page)
    layout.setContentsMargins(8, 2, 8, 8)
    layout.addLayout(grid)
    layout.addStretch()
    return page
