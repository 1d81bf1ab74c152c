"""The blotter: the firm's orders from every terminal, the latest first."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from decimal import Decimal
from operator import attrgetter
from typing import Any

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QSizePolicy

from terminal.core.contracts import Contract
from terminal.core.labels import label
from terminal.core.money import is_sane
from terminal.core.orders import Status
from terminal.core.text import Message, named, tr
from terminal.desk.instructions import Instruction
from terminal.ui.kit import (
    Column,
    Kind,
    Label,
    Panel,
    Table,
    Token,
    Workbench,
    average,
    button,
    short_symbol,
    side_token,
)
from terminal.ui.trading import actions
from terminal.ui.trading.amending import AmendBar
from terminal.ui.trading.inputs import is_enter
from terminal.ui.trading.progress import reason_of, state_of, tone_of

# All that each column's text is written from, so that a day's orders sort and filter quickly.
_BASES: dict[str, Callable[[Instruction], Hashable]] = {
    "State": lambda x: (x.status, x.withdrawn, not x.amendment, not x.filled, x.triggered),
    "Account": attrgetter("request.account"),
    "Product": attrgetter("request.symbol"),
    "Side": attrgetter("request.side"),
    "Lots": attrgetter("request.quantity"),
    "Type": attrgetter("request.type"),
    "Price": attrgetter("request.symbol", "request.price"),
    "Trigger": attrgetter("request.symbol", "request.trigger"),
    "Duration": attrgetter(
        "request.duration", "request.until", "request.session", "request.cancel_on_halt"
    ),
    "Filled": attrgetter("filled"),
    "Average": attrgetter("request.symbol", "filled", "cost"),
    "Note": attrgetter(
        "status", "ours", "dealer", "renews", "unsent", "owed", "after", "violations"
    ),
}


class Orders(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._only_live = False
        self.alarm, self.footnote = Label(wrap=True), Label(wrap=True)
        self.footnote.setContentsMargins(6, 1, 6, 1)
        self.table = table = Table(
            bench,
            self._columns(),
            key=lambda item: item.id,
            name=Message("Orders"),
            empty=Message("Orders appear here. Send one from the ticket or a ladder."),
        )
        self.amending = AmendBar(bench)
        live = self.bind(actions.ONLY_LIVE, self._toggle_live, checked=lambda: self._only_live)
        amend = self.bind(actions.AMEND, self._amend, enabled=self._amendable)
        cancel = self.bind(actions.CANCEL, self._cancel, enabled=table.has_selection)
        everything = self.bind(
            actions.CANCEL_LISTED, self._cancel_listed, enabled=lambda: self.desk.state.live
        )
        copy = self.bind(actions.COPY_TO_TICKET, self._copy, enabled=table.has_selection)
        table.toolbar.addWidget(button(live, tr("Live only")))
        table.toolbar.addWidget(button(amend, tr("Amend")))
        table.toolbar.addWidget(button(cancel, tr("Cancel", meaning="an order")))
        table.toolbar.addWidget(button(everything, tr("Cancel all"), Token.WARNING))
        table.menu_actions += [amend, cancel, everything, copy]
        table.activated.connect(self._amend)
        table.selection_changed.connect(self._show_footnote)
        table.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        table.view.installEventFilter(self)
        self.amending.closed.connect(table.setFocus)
        for widget in (self.alarm, table, self.footnote, self.amending):
            self.body.addWidget(widget, widget is table)
        self.setFocusProxy(table)

    def stamp(self) -> object:
        moving = (self.desk.prices.version, self.desk.clock.now().second)
        return super().stamp(), self.amending.isVisible() and moving

    def refresh(self) -> None:
        state = self.desk.state
        listed = state.live if self._only_live else state.instructions
        self.table.keep_up(reversed(listed.values()))
        unknown = sum(item.status is Status.UNKNOWN for item in state.unsettled.values())
        text = tr(
            "Orders of unknown fate: {count}. They may be live, and count against limits. "
            "Do not send them again.",
            count=unknown,
        )
        self.alarm.say(text, Token.ERROR, solid=True)
        self.alarm.setVisible(bool(unknown))
        self.amending.refresh()
        self._show_footnote()

    def save_state(self) -> dict[str, Any]:
        return super().save_state() | {"live": self._only_live}

    def restore_state(self, state: Mapping[str, Any]) -> None:
        super().restore_state(state)
        self._only_live = bool(state.get("live"))
        self.invalidate()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """An Enter still held from one amendment must not start another."""
        return isinstance(event, QKeyEvent) and is_enter(event) and event.isAutoRepeat()

    def _show_footnote(self) -> None:
        """The Note column is out of sight in a narrow panel."""
        item = self.table.current()
        text, tone = (self._note(item), tone_of(item)) if item else ("", None)
        if not text and (held := len(self.desk.state.held)):
            text, tone = tr("Orders that need Kawase running: {count}.", count=held), Token.MUTED
        self.footnote.say(text, tone)
        self.footnote.setVisible(bool(text) and self.amending.isHidden())

    def _toggle_live(self) -> None:
        self._only_live = not self._only_live
        self._list_now()

    def _list_now(self) -> None:
        self.refresh()
        self.table.catch_up()

    def _amendable(self) -> Instruction | None:
        item = self.table.current() if self.table.has_selection() else None
        return item if item and item.status.is_live else None

    def _amend(self) -> None:
        if item := self._amendable():
            self.amending.open(item)

    def _cancel(self) -> None:
        self._withdraw(self.table.selected())

    def _cancel_listed(self) -> None:
        self._list_now()
        self._withdraw(self.table.rows)

    def _withdraw(self, items: list[Instruction]) -> None:
        # If-Done orders go before those that would release them.
        for item in sorted(items, key=lambda item: item.after is None):
            self.desk.orders.cancel(item.id)

    def _copy(self) -> None:
        if (item := self.table.current()) and self._contract(item):
            self.bench.prefill.emit(item.request)

    def _contract(self, item: Instruction) -> Contract | None:
        return self.desk.venues.find(item.request.symbol)

    def _price(self, item: Instruction, price: Decimal | None) -> str:
        if price is None:
            return ""
        contract = self._contract(item) if is_sane(price) else None
        return contract.format(price) if contract else str(price)

    def _average(self, item: Instruction) -> str:
        contract, price = self._contract(item), item.average_price
        return average(contract, price) if contract and price is not None else ""

    def _duration(self, item: Instruction) -> str:
        request = item.request
        duration = label(request.duration) if request.duration else ""
        text = f"{duration} {self.bench.time(request.until)}".strip()
        if request.session:
            text = tr("{duration}, only {session}", duration=text, session=named(request.session))
        return (
            tr("{duration}, cancel if suspended", duration=text) if request.cancel_on_halt else text
        )

    def _note(self, item: Instruction) -> str:
        notes = [tr("Needs Kawase running.") if item.needs_desk else "", reason_of(item)]
        if not item.ours:
            notes.append(tr("From {dealer} at another terminal.", dealer=item.dealer))
        return " ".join(filter(None, notes))

    def _columns(self) -> list[Column[Instruction]]:
        def dimmed(item: Instruction) -> Token | None:
            return None if item.status.is_live or item.filled else Token.MUTED

        def loud(item: Instruction) -> Token | None:
            return Token.ERROR if item.status is Status.UNKNOWN else None

        def figure(title: Message, name: str) -> Column[Instruction]:
            def text(item: Instruction) -> str:
                return self._price(item, getattr(item.request, name))

            return Column(title, text, Kind.PRICE, tone=dimmed)

        columns: list[Column[Instruction]] = [
            Column(
                Message("Time"),
                lambda x: self.bench.time(x.at),
                value=attrgetter("at"),
                wash=loud,
                basis=lambda x: x.at.timestamp() // 1,
                is_time=True,
            ),
            Column(Message("State"), state_of, tone=tone_of, wash=loud, tip=self._note, bold=True),
            Column(Message("Account"), lambda x: x.request.account, tone=dimmed),
            Column(
                Message("Product"),
                lambda x: short_symbol(x.request.symbol),
                value=lambda x: x.request.symbol,
                tip=lambda x: x.request.symbol,
                tone=dimmed,
            ),
            Column(
                Message("Side"),
                lambda x: label(x.request.side),
                tone=lambda x: side_token(x.request.side),
            ),
            Column(Message("Lots"), lambda x: f"{x.request.quantity:,}", Kind.NUMBER, tone=dimmed),
            Column(Message("Type"), lambda x: label(x.request.type), tone=dimmed),
            figure(Message("Price"), "price"),
            figure(Message("Trigger"), "trigger"),
            Column(Message("Duration"), self._duration, tone=dimmed),
            Column(
                Message("Filled", meaning="lots"),
                lambda x: f"{x.filled:,}" if x.filled else "",
                Kind.NUMBER,
            ),
            Column(Message("Average"), self._average, Kind.PRICE, contract=self._contract),
            Column(Message("Note"), self._note, tone=lambda x: Token.MUTED, stretch=True),
            Column(Message("Open or close"), lambda x: label(x.request.effect), hidden=True),
            Column(Message("Dealer"), lambda x: x.dealer, hidden=True),
            Column(Message("Order"), lambda x: x.id, hidden=True),
        ]
        return [replace(x, basis=_BASES.get(x.id, x.basis)) for x in columns]
