"""Exercising and declining options, with assignments and what expiry did."""

from datetime import timedelta
from functools import partial
from typing import Any

from PySide6.QtWidgets import QStackedWidget, QTabBar

from terminal.api.exercise import Choice, SuspendExercise
from terminal.core.accounts import Right
from terminal.core.text import Message, tr
from terminal.core.violations import Violation
from terminal.desk.exercise import Exercise, Holding
from terminal.desk.exercise_notices import notice
from terminal.desk.strategies import chains
from terminal.ui.kit import Label, Panel, Table, Token, Workbench, button, row, short_symbol
from terminal.ui.options import actions, exercise_columns
from terminal.ui.options.common import venue_for
from terminal.ui.options.exercise_form import ExerciseForm
from terminal.ui.printing import save_pdf
from terminal.ui.risk import cells

_SOON = timedelta(hours=1)


class ExercisePanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._exercise = self.desk.feature(Exercise)
        self.holdings = Table(
            bench,
            exercise_columns.holdings(),
            key=lambda holding: (holding.account, holding.series.symbol),
            name=Message("Options held"),
            empty=Message("Options appear here once they are bought or written."),
            toolbar=False,
        )
        self.instructions = Table(
            bench,
            exercise_columns.instructions(bench),
            key=lambda item: (item.account, item.id),
            name=Message("Instructions"),
            empty=Message("Exercises and declines stay here while they can be withdrawn."),
            toolbar=False,
        )
        self.endings = Table(
            bench,
            exercise_columns.endings(bench),
            key=lambda event: event.fills,
            name=Message("Assignments and expiries"),
            empty=Message("Assignments appear here, with what expiry did. Each has a notice."),
            toolbar=False,
        )
        self._tables: list[Table[Any]] = [self.holdings, self.instructions, self.endings]
        self.tabs, self._pages, self.deadline = QTabBar(), QStackedWidget(), Label(wrap=True)
        self._bind()
        self._lay_out()
        self.tabs.currentChanged.connect(self.invalidate)

    def stamp(self) -> object:
        return super().stamp(), self.desk.clock.now().replace(microsecond=0)

    def refresh(self) -> None:
        exercise, page = self._exercise, self._tables[self.tabs.currentIndex()]
        self._pages.setCurrentWidget(page)
        standing = exercise.register.standing.values()
        if page is self.holdings:
            self.holdings.set_rows(sorted(exercise.holdings(), key=_soonest))
        elif page is self.instructions:
            self.instructions.set_rows(reversed(standing))
        else:
            self.endings.set_rows(reversed(exercise.ended))
        self.tabs.setTabText(1, tr("Instructions ({count})", count=len(standing)))
        for control, table in self._buttons.items():
            control.setVisible(table is page)
        self.deadline.say(*self._deadline())

    def _bind(self) -> None:
        bind, desk = self.bind, self.desk
        exercise, decline = (
            bind(action, partial(self._instruct, choice), enabled=self._long)
            for action, choice in (
                (actions.EXERCISE, Choice.EXERCISE),
                (actions.DECLINE, Choice.DECLINE),
            )
        )
        withdraw = bind(actions.WITHDRAW, self._withdraw, enabled=self._can_withdraw)
        notices = bind(actions.PRINT, self._print, enabled=self.endings.has_selection)
        self._buttons: dict[Any, Table[Any]] = {}
        for action, text, table in (
            (exercise, tr("Exercise…"), self.holdings),
            (decline, tr("Decline…"), self.holdings),
            (withdraw, tr("Withdraw"), self.instructions),
            (notices, tr("Print notices…"), self.endings),
        ):
            self._buttons[button(action, text)] = table
            table.menu_actions.append(action)
        if desk.link.offers(SuspendExercise) and desk.user.may(SuspendExercise.right):
            suspend = bind(
                actions.SUSPEND, self._suspend, checked=lambda: self._exercise.register.suspended
            )
            self.holdings.menu_actions.append(suspend)
        self.holdings.activated.connect(lambda _: exercise.trigger())
        self.endings.activated.connect(lambda _: notices.trigger())

    def _lay_out(self) -> None:
        self.tabs.setAccessibleName(tr("Exercise views"))
        self.tabs.setExpanding(False)
        self.tabs.setDrawBase(False)
        for title in (tr("Options held"), "", tr("Assignments and expiries")):
            self.tabs.addTab(title)
        for table in self._tables:
            self._pages.addWidget(table)
        self.deadline.setContentsMargins(8, 2, 8, 3)
        self.body.addLayout(row(self.tabs, None, *self._buttons, margin=4))
        self.body.addWidget(self._pages, 1)
        self.body.addWidget(self.deadline)
        self.setFocusProxy(self.holdings)

    def _deadline(self) -> tuple[str, Token]:
        desk, now, suspended = self.desk, self.desk.clock.now(), self._exercise.register.suspended
        if None in suspended:
            return tr("The exchange has suspended exercise of all options."), Token.ERROR
        if suspended:
            named = ", ".join(sorted(short_symbol(symbol or "") for symbol in suspended))
            return tr("The exchange has suspended exercise of {symbol}.", symbol=named), Token.ERROR
        if (chain := next(iter(chains(desk)), None)) is None:
            return "", Token.MUTED
        until = venue_for(desk, chain).exercise_deadline(chain, now)
        if isinstance(until, Violation):
            return str(until.message), Token.MUTED
        text = tr(
            "Today's exercises are taken until {time}: {left}",
            time=f"{until.astimezone(self.bench.zone):%H:%M}",
            left=cells.countdown(until, now),
        )
        return text, Token.WARNING if until - now <= _SOON else Token.MUTED

    def _long(self) -> Holding | None:
        holding = self.holdings.current() if self.holdings.isVisible() else None
        return holding if holding and holding.long and self.desk.user.may(Right.DECLARE) else None

    def _can_withdraw(self) -> bool:
        table = self.instructions
        return table.isVisible() and bool(table.current()) and self.desk.user.may(Right.DECLARE)

    async def _instruct(self, choice: Choice) -> None:
        if holding := self._long():
            await ExerciseForm(self.bench, holding, choice).ask()

    async def _withdraw(self) -> None:
        if (item := self.instructions.current()) is None:
            return
        values = {
            "account": item.account,
            "lots": item.quantity,
            "symbol": short_symbol(item.symbol),
        }
        if item.choice is Choice.EXERCISE:
            text = tr(
                "{account} gets {lots} {symbol} back, and the futures trade is reversed.", **values
            )
        else:
            text = tr(
                "{lots} {symbol} of {account} will be exercised at expiry if in the money.",
                **values,
            )
        choices = [tr("Withdraw"), tr("Keep it")]
        if await self.bench.ask(tr("Withdraw this instruction"), text, choices, default=1) == 0:
            self.bench.refused(await self._exercise.withdraw(item))

    async def _print(self) -> None:
        bench, events = self.bench, self.endings.selected()
        letterhead = "\n".join(x.strip() for x in bench.settings.get("letterhead", "").split("|"))
        documents = [notice(self.desk, event, bench.zone, letterhead) for event in events]
        await save_pdf(bench, documents, f"option-notices-{self.desk.clock.now():%Y-%m-%d}")

    async def _suspend(self) -> None:
        command = SuspendExercise(suspended=not self._exercise.register.suspended)
        self.bench.refused(await self.desk.request(command))


def _soonest(holding: Holding) -> tuple[object, ...]:
    return holding.expires, holding.account, holding.series.symbol
