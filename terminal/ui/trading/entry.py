"""One-line order entry, which previews and checks as one types."""

from collections.abc import Awaitable

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit

from terminal.core.labels import label
from terminal.core.orders import Effect, Status
from terminal.core.text import tr
from terminal.desk.gate import Verdict
from terminal.desk.instructions import Instruction
from terminal.desk.narration import describe
from terminal.desk.shorthand import LONGEST_LINE, Line, read_line
from terminal.files.values import BadValueError
from terminal.ui.kit import (
    Label,
    Panel,
    Token,
    ViolationsView,
    Workbench,
    button,
    row,
    set_tone,
)
from terminal.ui.trading import actions, preview
from terminal.ui.trading.inputs import is_enter, scrolling
from terminal.ui.trading.progress import outcome_of, tone_of
from terminal.ui.trading.sending import is_stopped, send

_REMEMBERED = 100


class Entry(Panel):
    follows_prices = True

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._line: Line | None = None  # what is typed, if it is an order
        self._ready = False
        self._sent_id = self._unfinished = ""
        self._recalled = 0  # how many lines back
        self.field = QLineEdit(placeholderText=tr("b 10 usdjpy 150.005 week"))
        self.field.setAccessibleName(tr("Order in one line"))
        self.field.setMaxLength(LONGEST_LINE)
        self.reading, self.figures = Label(wrap=True), Label(tone=Token.MUTED, wrap=True)
        self.violations = ViolationsView()
        sending = self.bind(actions.SEND_LINE, self._send, enabled=lambda: self._ready)
        self.bind(actions.TO_TICKET, self._to_ticket)
        self.bind(actions.EARLIER, lambda: self._recall(1))
        self.bind(actions.LATER, lambda: self._recall(-1))
        scroll = scrolling(self.reading, self.violations, self.figures)
        scroll.setMinimumHeight(bench.theme.row_height)
        self.body.addLayout(row(self.field, button(sending, tr("Send")), margin=6))
        self.body.addWidget(scroll, 1)
        self.setFocusProxy(self.field)
        self.field.textChanged.connect(self.refresh)

    def refresh(self) -> None:
        self._line, verdict, notes = None, Verdict(), []
        if not self.field.text().strip():
            notes = self._show_outcome()
        elif line := self._read():
            self._line, request = line, line.request
            verdict = self.desk.orders.check(request, hold=line.hold)
            words = [describe(request), request.duration and label(request.duration)]
            words += [label(request.effect)] if request.effect is Effect.CLOSE else []
            text = " ".join([*map(str, filter(None, words)), self.bench.time(request.until)])
            self.reading.say(text.strip())
            notes = preview.figures(self.desk, request, verdict)
            notes.append(preview.needs_desk(self.desk, request, hold=line.hold))
        self._ready = self._line is not None and not is_stopped(verdict)
        self.violations.set_violations(verdict.violations, verdict.warnings)
        self.figures.setText("\n".join(filter(None, notes)))
        set_tone(self.field, Token.ERROR if verdict.violations else None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._recalled = 0
            self.field.clear()
        elif not is_enter(event):
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            self._send()

    def _read(self) -> Line | None:
        try:
            return read_line(
                self.field.text(),
                self.desk.venues,
                self.desk.clock.now(),
                accounts=self.desk.books.ledgers,
                account=self.bench.account,
                symbol=self.symbol,
            )
        except BadValueError as error:
            self.reading.say(error.message, Token.WARNING)
            return None

    def _show_outcome(self) -> list[str]:
        if item := self.desk.state.instructions.get(self._sent_id):
            contract = self.desk.venues.contract(item.request.symbol)
            self.reading.say(outcome_of(item, contract), tone_of(item))
            return []
        self.reading.say(tr("Side, lots, product and price, then Enter."), Token.MUTED)
        return tr("s 5 eurjpy market · s 5 stop 149.5 gtc · s 5 oco 151 149 C1").split(" · ")

    def _send(self) -> None:
        """The line is emptied at once, so a second Enter finds nothing to send."""
        self.refresh()
        if self._ready and (line := self._line):
            text, self._sent_id, self._recalled = self.field.text(), self.desk.new_id(), 0
            sending = send(self.bench, line.request, hold=line.hold, id=self._sent_id)
            kept = [earlier for earlier in self._history() if earlier != text]
            self.bench.settings.set("entry_history", [*kept, text][-_REMEMBERED:])
            self.field.clear()
            self.bench.spawn(self._give_back_if_unsent(sending, text))

    async def _give_back_if_unsent(self, sending: Awaitable[Instruction | None], text: str) -> None:
        item = await sending
        if (item is None or item.status is Status.REFUSED) and not self.field.text():
            self.field.setText(text)

    def _to_ticket(self) -> None:
        if line := self._line:
            self.field.clear()
            self.bench.prefill.emit(line.request)

    def _history(self) -> list[str]:
        saved = self.bench.settings.get("entry_history", list[object]())
        return [line for line in saved if isinstance(line, str)]

    def _recall(self, steps: int) -> None:
        history = self._history()
        if not self._recalled:
            self._unfinished = self.field.text()
        self._recalled = min(max(0, self._recalled + steps), len(history))
        self.field.setText(history[-self._recalled] if self._recalled else self._unfinished)
