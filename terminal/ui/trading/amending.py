"""The strip under the blotter in which one order is amended, while trading goes on."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QPushButton, QVBoxLayout

from terminal.core.orders import OrderRequest, Status
from terminal.core.text import Message, tr
from terminal.desk.gate import Verdict
from terminal.desk.instructions import Instruction
from terminal.desk.narration import describe
from terminal.ui.kit import (
    Label,
    LotsField,
    PriceField,
    Token,
    ViolationsView,
    Workbench,
    row,
    set_tone,
)
from terminal.ui.trading.inputs import is_enter, mark_fields, unreadable
from terminal.ui.trading.sending import amend, is_stopped


class AmendBar(QFrame):
    closed = Signal()

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._desk = bench, bench.desk
        self._id = ""
        self.title, self.priority = Label(bold=True, wrap=True), Label(wrap=True)
        self.lots = LotsField(Message("Lots in all"))
        self.price, self.trigger = PriceField(Message("Price")), PriceField(Message("Trigger"))
        self.fields: dict[str, LotsField | PriceField] = {
            "quantity": self.lots,
            "price": self.price,
            "trigger": self.trigger,
        }
        self.violations = ViolationsView()
        self.confirm, dismiss = QPushButton(tr("Amend")), QPushButton(tr("Leave as it is"))
        self._captions = {}
        line = row()
        for name, field in self.fields.items():
            self._captions[name] = Label(field.accessibleName(), Token.MUTED)
            field.setMaximumWidth(bench.theme.width(12))
            field.changed.connect(self.refresh)
            line.addWidget(self._captions[name])
            line.addWidget(field)
        line.addLayout(row(self.confirm, dismiss, None), 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 4, 6, 4)
        layout.setSpacing(3)
        layout.addWidget(self.title)
        layout.addLayout(line)
        layout.addWidget(self.priority)
        layout.addWidget(self.violations)
        self.setProperty("banner", True)
        set_tone(self, Token.ACCENT)
        set_tone(self.confirm, Token.ACCENT, solid=True)
        self.confirm.clicked.connect(self._amend)
        dismiss.clicked.connect(self._close)
        self.hide()

    def open(self, item: Instruction) -> None:
        request, self._id = item.request, ""
        self.lots.set_value(request.quantity)
        for name, field in (("price", self.price), ("trigger", self.trigger)):
            price = getattr(request, name)
            field.contract = self._desk.venues.contract(request.symbol)
            field.set_value(price)
            field.setVisible(price is not None)
            self._captions[name].setVisible(price is not None)
        self._id = item.id
        self.show()
        self.refresh()
        first = next(f for f in (self.price, self.trigger, self.lots) if not f.isHidden())
        first.setFocus()
        first.selectAll()

    def refresh(self) -> None:
        if (item := self._desk.state.instructions.get(self._id)) is None:
            return
        request = self._request(item)
        if request is None:
            verdict = Verdict(unreadable(self.fields))
        else:
            verdict = self._desk.orders.check_amendment(item.id, request)
        self.title.say(tr("Amending {order}", order=describe(item.request)))
        self.violations.set_violations(verdict.violations, verdict.warnings)
        mark_fields(self.fields, verdict)
        possible = request is not None and request != item.request and not is_stopped(verdict)
        self.confirm.setEnabled(possible)
        self.priority.setVisible(possible and item.status is Status.WORKING)
        if request and self._keeps_priority(item, request):
            self.priority.say(tr("It keeps its place in the queue."), Token.MUTED)
        else:
            text = tr("It is cancelled and entered anew, and loses its place in the queue.")
            self.priority.say(text, Token.WARNING)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if is_enter(event):
            if not event.isAutoRepeat():
                self.confirm.click()
        elif event.key() == Qt.Key.Key_Escape:
            self._close()
        else:
            super().keyPressEvent(event)

    def _request(self, item: Instruction) -> OrderRequest | None:
        if any(field.value() is None for field in self.fields.values() if not field.isHidden()):
            return None
        return replace(
            item.request,
            quantity=self.lots.value() or 0,
            price=self.price.value(),
            trigger=self.trigger.value(),
        )

    def _keeps_priority(self, item: Instruction, request: OrderRequest) -> bool:
        old, venue = item.request, self._desk.venues[request.symbol]
        return (
            request.quantity <= old.quantity
            and replace(request, quantity=old.quantity) == old
            and all(map(venue.can_reduce, item.live_orders(self._desk.books.orders)))
        )

    def _amend(self) -> None:
        if self._id in self._desk.state.instructions:
            price, trigger, lots = self.price.value(), self.trigger.value(), self.lots.value()
            self._bench.spawn(
                amend(self._bench, self._id, price=price, trigger=trigger, quantity=lots)
            )
        self._close()

    def _close(self) -> None:
        self._id = ""
        self.closed.emit()
        self.hide()
