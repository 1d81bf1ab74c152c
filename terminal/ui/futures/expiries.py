"""The expiry calendar: the months held, or all that are listed, soonest first."""

from PySide6.QtWidgets import QCheckBox, QSpinBox

from terminal.core.accounts import Right
from terminal.core.text import Message, tr
from terminal.desk.expiries import MOST_DAYS_AHEAD, Expiries, Expiry
from terminal.desk.roll import later_months
from terminal.ui.futures.actions import ROLL
from terminal.ui.futures.roll import RollForm
from terminal.ui.kit import Column, Kind, Label, Panel, Table, Token, Workbench, button
from terminal.ui.kit.fields import take_full_width
from terminal.ui.risk import cells
from terminal.venues.sheets import holiday_warnings


class ExpiriesPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._expiries = self.desk.feature(Expiries)
        self.table = Table(
            bench,
            self._columns(),
            key=lambda row: (row.contract.symbol, row.account),
            name=Message("Expiries"),
            empty=Message("Futures and options that the firm holds appear here, soonest first."),
        )
        self.all_months = QCheckBox(tr("All months"))
        self.days = QSpinBox(maximum=MOST_DAYS_AHEAD)
        take_full_width(self.days)
        self.days.setKeyboardTracking(False)
        self.days.setAccessibleName(tr("Days of warning"))
        self.days.setValue(self._expiries.days_ahead)
        self.warning = Label(tone=Token.WARNING, size="small", wrap=True)
        self.warning.setContentsMargins(6, 2, 6, 2)
        roll = self.bind(ROLL, self._roll, enabled=self._can_roll)
        self.roll_button = button(roll, tr("Roll…"))
        self.table.menu_actions.append(roll)
        caption = Label(tr("Days of warning"), Token.MUTED)
        for widget in (self.roll_button, self.all_months, caption, self.days):
            self.table.toolbar.addWidget(widget)
        self.body.addWidget(self.table)
        self.body.addWidget(self.warning)
        self.setFocusProxy(self.table)
        self.all_months.toggled.connect(self.invalidate)
        self.days.valueChanged.connect(self._expiries.set_days_ahead)
        self.table.clicked.connect(lambda row, _: bench.set_symbol(row.contract.symbol))
        self.table.activated.connect(lambda _: roll.trigger())

    def stamp(self) -> object:
        return super().stamp(), self.desk.clock.now().replace(second=0, microsecond=0)

    def refresh(self) -> None:
        rows = self._expiries.listed() if self.all_months.isChecked() else self._expiries.held()
        self.table.set_rows(rows)
        contracts = {row.contract.symbol: row.contract for row in rows}.values()
        warnings = holiday_warnings(self.desk.venues, contracts, self.desk.clock.now())
        self.warning.setText("\n".join(f"⚠ {text}" for text in warnings))
        self.warning.setVisible(bool(warnings))

    def _columns(self) -> list[Column[Expiry]]:
        return [
            Column(Message("Last day"), lambda row: str(row.last_day)),
            Column(Message("Days"), lambda row: str(row.days), Kind.NUMBER, tone=self._tone),
            Column(Message("Contract"), lambda row: row.contract.symbol),
            Column(Message("Account"), lambda row: row.account),
            Column(Message("Long"), lambda row: cells.lots(row.long), Kind.NUMBER),
            Column(Message("Short"), lambda row: cells.lots(row.short), Kind.NUMBER),
            Column(Message("Settles"), lambda row: str(row.contract.settlement_day or "")),
            Column(Message("At expiry"), self._outcome, tone=self._tone, stretch=True),
        ]

    def _is_near(self, row: Expiry) -> bool:
        return bool(row.account) and row.days <= self._expiries.days_ahead

    def _tone(self, row: Expiry) -> Token | None:
        if not self._is_near(row):
            return None
        return Token.ERROR if row.delivered else Token.WARNING

    def _outcome(self, row: Expiry) -> Message:
        if row.contract.underlying:
            outcome = Message("Exercise")
        else:
            outcome = (
                Message("Delivery") if row.delivered else Message("Cash", meaning="settlement")
            )
        if not self._is_near(row):
            return outcome
        if self._expiries.has_stopped(row.contract):
            return Message("⚠ {outcome}: trading has ended", outcome=outcome)
        return Message("⚠ {outcome}", outcome=outcome)

    def _can_roll(self) -> bool:
        row, desk = self.table.current(), self.desk
        if not (row and row.account and desk.user.may(Right.TRADE)):
            return False
        return bool(later_months(desk, row.contract))

    async def _roll(self) -> None:
        if (row := self.table.current()) and self._can_roll():
            await RollForm(self.bench, row).ask()
