"""The margin figures of an account or of the firm. Each opens to show how it was reached."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from terminal.core.ledger import Ledger
from terminal.core.money import ZERO
from terminal.core.statements import Statement
from terminal.core.text import Message, named, tr
from terminal.desk.explain import NAMES, RULES, Figure, Step, Workings
from terminal.desk.firm_totals import FirmTotals, Pool
from terminal.ui.kit import Column, Kind, Table, Token, Workbench, row, sign_token
from terminal.ui.risk import actions, cells
from terminal.ui.risk.explanation import Explanation

_Sum = tuple[list[Step], str]  # the steps, and the rule

_PNL = (Figure.CLOSED, Figure.OPEN)
_RARE = (Figure.ADVANCED, Figure.PREMIUM)  # left out while they are nothing
_SIDE_BY_SIDE = 85  # digits of width that hold both the table and an explanation
_MOST_ACCOUNTS = 15
_ADVANCES = {
    Figure.CASH: (NAMES[Figure.ADVANCED], RULES[Figure.ADVANCED]),
    Figure.SHORTFALL: (
        Message("Still to advance"),
        Message("What the firm must deposit in its customers' place if they do not pay."),
    ),
}


@dataclass(frozen=True, slots=True)
class _Cell:
    text: str = ""
    tone: Token | None = None
    opens: Callable[[], _Sum] | None = None


@dataclass(frozen=True, slots=True)
class _Row:
    name: Message
    cells: Sequence[_Cell]


class _Figures(QWidget):
    def __init__(self, bench: Workbench, name: Message, titles: Sequence[Message]) -> None:
        super().__init__()
        self._bench, self._titles, self._currency = bench, titles, ""
        self._opened: tuple[Message, int] | None = None
        self._columns: list[Column[_Row]] = [Column(Message("Figure"), lambda row: row.name)]
        self._columns += [_column(title, n) for n, title in enumerate(titles)]
        self.table = Table(
            bench,
            self._columns,
            key=lambda row: row.name,
            name=name,
            empty=Message("Margin appears here once the exchange has listed an account."),
            toolbar=False,
        )
        self.explanation = Explanation(bench.commands.add(actions.BACK, self._shut, within=self))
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

    def _show(self, rows: Iterable[_Row], currency: str) -> None:
        self._currency = currency
        self.table.set_rows(rows)
        self._explain()

    def _activate(self, chosen: _Row) -> None:
        self._open(chosen, self._columns[self.table.view.currentIndex().column()])

    def _open(self, chosen: _Row, column: Column[_Row]) -> None:
        first = max(0, self._columns.index(column) - 1)
        opening = (n for n, cell in enumerate(chosen.cells) if n >= first and cell.opens)
        self._opened = chosen.name, next(opening, 0)
        self._explain()
        self._arrange()

    def _shut(self) -> None:
        self._opened = None
        self._arrange()
        self.table.setFocus()

    def _explain(self) -> None:
        if self._opened is None:
            return
        name, n = self._opened
        if opens := next((row.cells[n].opens for row in self.table.rows if row.name == name), None):
            title = Message("{figure} ({which})", figure=name, which=self._titles[n])
            steps, rule = opens()
            self.explanation.explain(title, steps, self._currency, rule)
        else:
            self._opened = None
            self._arrange()

    def _arrange(self) -> None:
        wide = self.width() >= self._bench.theme.width(_SIDE_BY_SIDE)
        self.explanation.setVisible(self._opened is not None)
        if self._opened and not wide and self.table.view.hasFocus():
            self.explanation.setFocus()
        self.table.setVisible(wide or self._opened is None)


class AccountFigures(_Figures):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(
            bench, Message("Margin"), [Message("Live", meaning="figures"), Message("Last close")]
        )

    def show_statement(self, ledger: Ledger, live: Statement) -> None:
        books, close = self._bench.desk.books, ledger.statements.get(live.currency)
        both = Workings(books, ledger, live), Workings(books, ledger, close) if close else None
        figures = [f for f in Figure if f not in _RARE or any(w and w.amount(f) for w in both)]
        self._show((_Row(NAMES[f], [_stated(w, f) for w in both]) for f in figures), live.currency)


class FirmFigures(_Figures):
    """House, customer-direct and firm-advanced margin, which are never added together."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(
            bench, Message("The firm's margin"), [Message("House"), Message("Customers")]
        )

    def show_totals(self, totals: FirmTotals, currency: str, *, live: bool) -> None:
        def by_account(pool: Pool, figure: Figure, rule: Message) -> _Sum:
            parts = totals.largest(currency, pool, figure, _MOST_ACCOUNTS, live=live)
            steps = [Step(Message("{account}", account=id), amount) for id, amount in parts]
            whole = totals.total(currency, pool, figure, live=live)
            if rest := whole - sum((step.amount for step in steps), ZERO):
                steps.append(Step(Message("Other accounts"), rest))
            return steps, f"{rule}\n" + tr("Each account is worked out alone, and then summed.")

        def cell(pool: Pool, figure: Figure, rule: Message) -> _Cell:
            if not totals.is_complete:
                return _Cell(cells.UNKNOWN, Token.MUTED)
            amount = totals.total(currency, pool, figure, live=live)
            return _amount(figure, amount, currency, partial(by_account, pool, figure, rule))

        rows = [
            _Row(NAMES[f], [cell(pool, f, RULES[f]) for pool in (Pool.HOUSE, Pool.CUSTOMER)])
            for f in Figure
            if f is not Figure.ADVANCED and (live or f is not Figure.ORDER_MARGIN)
            if f not in _RARE or any(totals.total(currency, pool, f, live=live) for pool in Pool)
        ]
        rows[1:1] = [
            _Row(name, [_Cell(), cell(Pool.ADVANCED, figure, rule)])
            for figure, (name, rule) in _ADVANCES.items()
        ]
        self._show(rows, currency)


def _column(title: Message, n: int) -> Column[_Row]:
    return Column(
        title,
        lambda row: row.cells[n].text,
        Kind.NUMBER,
        tone=lambda row: row.cells[n].tone,
        tip=lambda row: Message("Click to see how it was reached") if row.cells[n].opens else None,
    )


def _stated(workings: Workings | None, figure: Figure) -> _Cell:
    if workings is None or (figure is Figure.ORDER_MARGIN and not workings.is_live):
        return _Cell()
    opens = partial(_worked_out, workings, figure)
    if figure is Figure.ORDER_MARGIN and workings.is_exempt:
        return _Cell(tr("exempt"), Token.MUTED, opens)
    return _amount(figure, workings.amount(figure), workings.statement.currency, opens)


def _worked_out(workings: Workings, figure: Figure) -> _Sum:
    notes = [str(RULES[figure]), *(str(named(rule)) for rule in workings.citations(figure))]
    if day := workings.statement.day:
        notes.append(tr("As of the close of trading day {day}.", day=day))
    if figure is Figure.ORDER_MARGIN and workings.is_exempt:
        notes.insert(0, tr("This account is exempt: its orders go whatever the sum."))
    return workings.steps(figure), "\n".join(notes)


def _amount(figure: Figure, amount: Decimal, currency: str, opens: Callable[[], _Sum]) -> _Cell:
    text = cells.money(amount, currency, signed=figure in _PNL)
    if figure is Figure.SHORTFALL and amount:
        return _Cell(text, Token.ERROR, opens)
    return _Cell(text, sign_token(amount) if figure in _PNL else None, opens)
