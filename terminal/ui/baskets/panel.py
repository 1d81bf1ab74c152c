"""The basket: import orders, see each one's verdict, mend them, and send."""

import asyncio
import time

from PySide6.QtCore import Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication
from shiboken6 import isValid

from terminal.core.text import InputError, Message, tr
from terminal.desk.baskets.basket import Basket
from terminal.desk.baskets.lines import Line
from terminal.ui.baskets import actions, columns, loading
from terminal.ui.baskets.confirming import confirm
from terminal.ui.baskets.editor import CellEditor
from terminal.ui.baskets.question import Question
from terminal.ui.kit import Label, Panel, Table, Token, Workbench, button, row

_REST = 4  # times as long as a review took, before the market prompts another
_LEAST_REST = 0.25  # seconds


class BasketPanel(Panel):
    follows_prices = True

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.basket = self.desk.feature(Basket)
        self.table = Table(
            bench,
            columns.columns(self.basket, self.desk.venues),
            key=lambda line: line,
            name=Message("Basket"),
            empty=Message(
                "Drop a spreadsheet of orders here, or paste its cells with their header row: "
                "symbol, side, quantity, type, price, duration."
            ),
        )
        self.editor = CellEditor(bench, self.table, self.basket)
        self.question = Question(self.basket)
        self.detail, self.summary = Label(wrap=True), Label(wrap=True)
        self._problem = ""  # why the last import failed
        self._reading = self._confirming = self._seeking = False
        self._reviewing: asyncio.Task[None] | None = None
        self._reviewed: object = None  # the market as of the last review
        self._rested = 0.0
        self._lay_out()
        self.table.selection_changed.connect(self.invalidate)
        self.question.answered.connect(self._seek)
        bench.frame.connect(self._keep_judging)
        self.setAcceptDrops(True)
        self.setFocusProxy(self.table)

    def stamp(self) -> object:
        return self.basket.version, self.desk.state.version, self._reading, self._problem

    def refresh(self) -> None:
        basket, tally = self.basket, self.basket.tally
        self.table.set_rows(basket.lines)
        if self._seeking and tally:
            self._seeking = False
            self._next_fault(after=0)
        line = self.table.current()
        self.question.ask_about(line)
        if self._problem:
            self.detail.say(self._problem, Token.ERROR)
        elif line and not line.row.doubts:
            why = "\n".join(columns.reasons(basket, line)[:3])
            self.detail.say(why, columns.verdict_tone(basket, line))
        else:
            self.detail.say("")
        self.detail.setVisible(bool(self.detail.text()))
        self.summary.say(*self._state())
        self.send_button.setVisible(not basket.is_sending)
        self.stop_button.setVisible(basket.is_sending)
        self.again_button.setVisible(bool(tally and tally.repeats))

    async def load(self, sources: list[loading.Source]) -> None:
        if self._reading or not sources:
            return
        self._reading, self._problem = True, ""
        try:
            added = await loading.load(self.bench, self.basket, sources)
        except InputError as error:
            self._problem = str(error)
            return
        finally:
            self._reading = False
        if added and isValid(self):
            for field in columns.SELDOM:
                if any(line.cell(field) for line in added):
                    self.table.show_column(columns.PLACES[field], True)
            self._seek()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if loading.offered(event.mimeData()) and not self.basket.is_sending:
            event.setDropAction(Qt.DropAction.CopyAction)  # a move would clear the source's cells
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        self.bench.spawn(self.load(loading.offered(event.mimeData())))

    def _lay_out(self) -> None:
        basket, table, bind = self.basket, self.table, self.bind

        def idle() -> bool:
            return not (basket.is_sending or self._reading)

        def chosen() -> bool:
            return idle() and table.has_selection()

        def counted(name: str) -> int:
            return getattr(basket.tally, name) if basket.tally and idle() else 0

        bring = bind(actions.IMPORT, self._import, enabled=idle)
        paste = bind(actions.PASTE, self._paste, enabled=idle)
        add = bind(actions.ADD, self._add, enabled=idle)
        edit = bind(actions.EDIT, self.editor.begin, enabled=chosen)
        remove = bind(actions.REMOVE, lambda: basket.remove(table.selected()), enabled=chosen)
        onward = bind(actions.NEXT_FAULT, self._next_fault, enabled=lambda: basket.lines)
        drop = bind(actions.DROP_FAULTY, self._drop_faulty, enabled=lambda: counted("faulty"))
        again = bind(actions.AGAIN, basket.allow_again, enabled=lambda: counted("repeats"))
        clear = bind(actions.CLEAR, self._clear, enabled=lambda: idle() and basket.lines)
        send = bind(
            actions.SEND, self._send, enabled=lambda: counted("ready") and not counted("faulty")
        )
        stop = bind(actions.STOP, self._stop, enabled=lambda: basket.is_sending)
        cancel = bind(actions.CANCEL, basket.cancel, enabled=lambda: basket.lines)
        table.menu_actions += [edit, add, remove, onward, drop, again, clear, cancel]
        for action, text in ((bring, tr("Import…")), (paste, tr("Paste")), (add, tr("Add row"))):
            table.toolbar.addWidget(button(action, text))
        table.toolbar.addWidget(button(remove, tr("Remove")))
        self.again_button = button(again, tr("Allow again"), Token.WARNING)
        self.send_button = button(send, tr("Send…"), Token.ACCENT)
        self.stop_button = button(stop, tr("Stop sending"), Token.ERROR)
        foot = row(self.summary, self.again_button, self.send_button, self.stop_button, margin=4)
        foot.setStretchFactor(self.summary, 1)
        self.detail.setContentsMargins(4, 4, 4, 0)
        self.body.addWidget(table, 1)
        self.body.addWidget(self.question)
        self.body.addWidget(self.detail)
        self.body.addLayout(foot)

    def _state(self) -> tuple[str, Token]:
        basket, tally = self.basket, self.basket.tally
        if basket.progress:
            done, total = (f"{count:,}" for count in basket.progress)
            return tr("Sending: {done} of {total}.", done=done, total=total), Token.ACCENT
        if basket.stopped:
            return str(basket.stopped), Token.WARNING
        if self._reading or tally is None:
            return tr("Reading…") if self._reading else tr("Checking…"), Token.MUTED
        if tally.faulty:
            text = tr(
                "Rows to mend or remove before sending: {faulty} of {total}.",
                faulty=f"{tally.faulty:,}",
                total=f"{tally.faulty + tally.ready:,}",
            )
            return text, Token.ERROR
        if tally.ready:
            text = tr(
                "Ready: {count}. Lots to buy: {bought}. Lots to sell: {sold}.",
                count=f"{tally.ready:,}",
                bought=f"{tally.bought:,}",
                sold=f"{tally.sold:,}",
            )
            return text, Token.WARNING if tally.warned else Token.OK
        return tr("Sent: {count}.", count=f"{tally.sent:,}") if tally.sent else "", Token.MUTED

    def _keep_judging(self) -> None:
        """At once after an edit, and at leisure as the market and the accounts move."""
        basket, tally = self.basket, self.basket.tally
        if self._reviewing or basket.is_sending or not self.isVisible():
            return
        market = super().stamp()
        unsent = tally and tally.ready + tally.faulty
        if tally is None or (
            unsent and market != self._reviewed and time.monotonic() > self._rested
        ):
            self._reviewed, self._reviewing = market, self.bench.spawn(self._review())

    async def _review(self) -> None:
        began = time.monotonic()
        await self.basket.review()
        ended = time.monotonic()
        self._reviewing, self._rested = None, ended + max(_LEAST_REST, _REST * (ended - began))

    async def _import(self) -> None:
        kinds = tr("Tables (*.csv *.tsv *.txt *.xlsx);;All files (*)")
        paths = await self.bench.choose_files(actions.IMPORT.title, kinds, many=True)
        await self.load(list(map(loading.from_file, paths)))

    async def _paste(self) -> None:
        sources = loading.offered(QApplication.clipboard().mimeData())
        if not sources:
            self._problem = tr("There is nothing to paste. Copy the cells with their header row.")
        await self.load(sources)

    async def _add(self) -> None:
        line, self._problem = loading.add_row(self.bench, self.basket), ""
        self.table.filter_box.clear()
        self.table.set_rows(self.basket.lines)
        self.editor.go_to(line, "symbol")
        self.editor.begin()

    async def _clear(self) -> None:
        if any(not line.order for line in self.basket.lines):
            text = tr("The basket has rows that have not been sent.")
            if (
                await self.bench.ask(actions.CLEAR.title, text, [tr("Remove"), tr("Cancel")], 1)
                != 0
            ):
                return
        self._problem = ""
        self.basket.remove(self.basket.lines)

    def _drop_faulty(self) -> None:
        unsent = (line for line in self.basket.lines if not line.order)
        self.basket.remove(line for line in unsent if line.verdict and line.verdict.violations)

    def _seek(self) -> None:
        """Goes to the first fault, once the rows have been judged."""
        self._seeking = True
        self.table.setFocus()

    def _next_fault(self, after: int | None = None) -> None:
        rows = self.table.rows
        start = self.table.view.currentIndex().row() + 1 if after is None else after
        if line := next(filter(_needs_attention, rows[start:] + rows[:start]), None):
            self.editor.go_to(line, next(iter(columns.faults(line)), "symbol"))

    async def _send(self) -> None:
        if self._confirming:
            return
        self._confirming, self._problem = True, ""
        self.editor.finish()
        try:
            plan = await self.basket.plan()
            if plan and await confirm(self.bench, plan) and not self.basket.send(plan):
                self._problem = tr("The basket has changed, so nothing was sent. Send it again.")
        finally:
            self._confirming = False

    def _stop(self) -> None:
        self.basket.stop(Message("You stopped it."))


def _needs_attention(line: Line) -> bool:
    return not line.order and bool(
        line.verdict and (line.verdict.violations or line.verdict.warnings)
    )
