"""The margin figures of an account or of the firm. Each opens to show how it was reached."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from terminal.core.accounts import AccountKind
from terminal.core.ledger import Ledger
from terminal.core.money import ZERO
from terminal.core.statements import Statement
from terminal.core.text import Message, tr
from terminal.desk.explain import NAMES, RULES, Figure, Step, Workings
from terminal.desk.firm_totals import FirmTotals, Pool
from terminal.ui.kit import Column, Kind, Panel, Table, Token, row, sign_token
from terminal.ui.risk import actions, cells
from terminal.ui.risk.explanation import Explanation

_PNL = (Figure.CLOSED, Figure.OPEN)
_SIDE_BY_SIDE = 85  # digits of width that hold both the table and an explanation
_MOST_ACCOUNTS = 15
_POOLS = {
    Pool.HOUSE: Message("House"),
    Pool.CUSTOMER: Message("Customers"),
    Pool.ADVANCED: Message("Advanced"),
}
_ADVANCED_RULES = {
    Figure.CASH: RULES[Figure.ADVANCED],
    Figure.SHORTFALL: Message("What the firm must still advance if its customers do not pay."),
}


@dataclass(frozen=True, slots=True)
class _Cell:
    text: str = ""
    tone: Token | None = None


@dataclass(frozen=True, slots=True)
class _Row:
    figure: Figure
    cells: Sequence[_Cell]


class _Figures(QWidget):
    def __init__(self, panel: Panel, name: Message, titles: Sequence[Message]) -> None:
        super().__init__()
        self._panel, self._titles = panel, titles
        self._opened: tuple[Figure, int] | None = None
        self._columns: list[Column[_Row]] = [
            Column(Message("Figure"), lambda row: NAMES[row.figure])
        ]
        self._columns += [_column(title, n) for n, title in enumerate(titles)]
        self.table = Table(
            panel.bench,
            self._columns,
            key=lambda row: row.figure,
            name=name,
            empty=Message("Margin appears here once the exchange has listed an account."),
            toolbar=False,
        )
        back = panel.bench.commands.add(actions.BACK, self._shut, within=self)
        self.explanation = Explanation(back)
        layout = row()
        layout.addWidget(self.table, 1)
        layout.addWidget(self.explanation, 1)
        self.setLayout(layout)
        self.setFocusProxy(self.table)
        self.table.clicked.connect(self._open)
        self.table.activated.connect(self._activate)
        self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _activate(self, chosen: _Row) -> None:
        self._open(chosen, self._columns[self.table.view.currentIndex().column()])

    def _open(self, chosen: _Row, column: Column[_Row]) -> None:
        n = max(0, self._columns.index(column) - 1)
        if chosen.cells[n].text:
            self._opened = chosen.figure, n
            self._panel.invalidate()
            self._panel.catch_up()
            self._arrange()

    def _shut(self) -> None:
        self._opened = None
        self._arrange()
        self.table.setFocus()

    def _arrange(self) -> None:
        wide = self.width() >= self._panel.bench.theme.width(_SIDE_BY_SIDE)
        self.explanation.setVisible(self._opened is not None)
        if self._opened and not wide and self.table.view.hasFocus():
            self.explanation.setFocus()
        self.table.setVisible(wide or self._opened is None)

    def _explain(
        self, currency: str, sum_of: Callable[[Figure, int], tuple[list[Step], str]]
    ) -> None:
        if self._opened:
            figure, n = self._opened
            title = Message("{figure} ({which})", figure=NAMES[figure], which=self._titles[n])
            steps, rule = sum_of(figure, n)
            self.explanation.explain(title, steps, currency, rule)


class AccountFigures(_Figures):
    def __init__(self, panel: Panel) -> None:
        super().__init__(panel, Message("Margin"), [Message("Live"), Message("Last close")])

    def show_statement(self, ledger: Ledger, live: Statement) -> None:
        books, close = self._panel.desk.books, ledger.statements.get(live.currency)
        both = [Workings(books, ledger, live), Workings(books, ledger, close) if close else None]
        advances = ledger.account.kind is AccountKind.CUSTOMER and (
            live.advanced or (close and close.advanced)
        )
        figures = [figure for figure in Figure if advances or figure is not Figure.ADVANCED]
        self.table.set_rows(_Row(f, [_stated(w, f) for w in both]) for f in figures)

        def sum_of(figure: Figure, n: int) -> tuple[list[Step], str]:
            if (workings := both[n]) is None:
                return [], tr("This account has not been through a close yet.")
            day = workings.statement.day
            notes = [str(RULES[figure]), *workings.citations(figure)]
            if day:
                notes.append(tr("As of the close of trading day {day}.", day=day))
            if figure is Figure.ORDER_MARGIN and workings.is_exempt:
                notes.insert(0, tr("This account is exempt: its orders go whatever the sum."))
            return workings.steps(figure), "\n".join(notes)

        self._explain(live.currency, sum_of)


class FirmFigures(_Figures):
    """House, customer-direct and firm-advanced margin, which are never added together."""

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel, Message("The firm's margin"), list(_POOLS.values()))

    def show_totals(self, totals: FirmTotals, currency: str, *, live: bool) -> None:
        def cell(pool: Pool, figure: Figure) -> _Cell:
            if pool is Pool.ADVANCED and figure not in _ADVANCED_RULES:
                return _Cell()
            if not totals.is_complete:
                return _Cell(cells.UNKNOWN, Token.MUTED)
            return _amount(figure, totals.total(currency, pool, figure, live=live), currency)

        left_out = {Figure.ADVANCED} if live else {Figure.ADVANCED, Figure.ORDER_MARGIN}
        figures = (figure for figure in Figure if figure not in left_out)
        self.table.set_rows(_Row(f, [cell(pool, f) for pool in _POOLS]) for f in figures)

        def sum_of(figure: Figure, n: int) -> tuple[list[Step], str]:
            pool = list(_POOLS)[n]
            parts = totals.largest(currency, pool, figure, _MOST_ACCOUNTS, live=live)
            steps = [Step(Message("{account}", account=id), amount) for id, amount in parts]
            whole = totals.total(currency, pool, figure, live=live)
            if rest := whole - sum((step.amount for step in steps), ZERO):
                steps.append(Step(Message("Other accounts"), rest))
            rule = (_ADVANCED_RULES if pool is Pool.ADVANCED else RULES)[figure]
            return steps, f"{rule}\n" + tr("Each account is worked out alone, and then summed.")

        self._explain(currency, sum_of)


def _column(title: Message, n: int) -> Column[_Row]:
    return Column(
        title,
        lambda row: row.cells[n].text,
        Kind.NUMBER,
        tone=lambda row: row.cells[n].tone,
        tip=lambda row: row.cells[n].text and Message("Click to see how it was reached"),
    )


def _stated(workings: Workings | None, figure: Figure) -> _Cell:
    if workings is None or (figure is Figure.ORDER_MARGIN and not workings.is_live):
        return _Cell()
    if figure is Figure.ORDER_MARGIN and workings.is_exempt:
        return _Cell(tr("exempt"), Token.MUTED)
    return _amount(figure, workings.amount(figure), workings.statement.currency)


def _amount(figure: Figure, amount: Decimal, currency: str) -> _Cell:
    text = cells.money(amount, currency, signed=figure in _PNL)
    if figure is Figure.SHORTFALL and amount:
        return _Cell(text, Token.ERROR)
    return _Cell(text, sign_token(amount) if figure in _PNL else None)
