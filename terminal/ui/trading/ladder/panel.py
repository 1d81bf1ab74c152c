"""A ladder with its controls. Unarmed, a click fills the ticket; armed, it trades."""

from collections.abc import Callable, Mapping
from datetime import timedelta
from functools import partial
from typing import Any

from PySide6.QtCore import QElapsedTimer, QSize, Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QApplication, QPushButton, QSizePolicy

from terminal.core.accounts import Right
from terminal.core.money import ZERO, format_money
from terminal.core.orders import OrderType, Side
from terminal.core.text import Message, tr
from terminal.desk.limits import Mode
from terminal.desk.notes import Severity
from terminal.ui.kit import (
    Action,
    Label,
    Panel,
    Token,
    Workbench,
    average,
    button,
    row,
    side_token,
    sign_token,
    tooltip,
)
from terminal.ui.trading import actions
from terminal.ui.trading.condition import Conditions
from terminal.ui.trading.ladder.rungs import Gatherer, Mark, Scale
from terminal.ui.trading.ladder.terms import GROUPS, TermsBar
from terminal.ui.trading.ladder.turning import turn
from terminal.ui.trading.ladder.view import Grip, LadderView
from terminal.ui.trading.sending import amend, send

_IDLE_SECONDS = 300


class Ladder(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.armed = self._turning = False
        self._conditions, self._gatherer = Conditions(self.desk), Gatherer(self.desk)
        self._trimmed: object = None  # what the labels and buttons around the rows were set from
        self._valued: object = None
        self._touched = self.desk.clock.now()
        self._last_turn = QElapsedTimer()
        self.terms = TermsBar(self)
        self.view = LadderView(bench.theme, Scale(self.contract))
        self.banner, self.position, self.pnl = Label(), Label(), Label(bold=True)
        self.buttons: dict[Action, QPushButton] = {}
        self._bind_keys()
        self._lay_out()
        self.view.placed.connect(self._place)
        self.view.cancelled.connect(self._clicked_own)
        self.view.dropped.connect(self._move)
        self.view.touched.connect(self._touch)
        self.terms.changed.connect(self.refresh)
        self.terms.lots.returnPressed.connect(self.view.setFocus)
        bench.disarm.connect(self.disarm)
        bench.account_changed.connect(self._start_afresh)
        self.product_changed.connect(self._start_afresh)

    def disarm(self) -> None:
        self.armed = False
        self.view.release()
        self.invalidate()

    def stamp(self) -> object:
        prices = self.desk.prices
        depth, second = prices.depths.get(self.symbol), self.desk.clock.now().replace(microsecond=0)
        return super().stamp(), depth, prices.flowing, second, self._valuation()

    def invalidate(self) -> None:
        self._trimmed = self._valued = None
        super().invalidate()

    def refresh(self) -> None:
        self._mind_idleness()
        if self.armed and not self._may_arm():
            self.disarm()
        scale = Scale(self.contract, self.terms.group)
        rungs = self._gatherer.gather(scale, self.bench.account)
        condition = self._conditions.of(scale.contract)
        self.view.present(self.bench.theme, scale, rungs, condition.is_live, self.armed)
        trimmed = super().stamp(), condition, self.armed, self.terms.stamp()
        if trimmed != self._trimmed:
            self._trimmed = trimmed
            self.terms.refresh()
            self.buttons[actions.ARM].setText(tr("Armed") if self.armed else tr("Arm"))
            self._show_state()
        if (valued := (trimmed, self._valuation())) != self._valued:
            self._valued = valued
            self._show_position()

    def save_state(self) -> dict[str, Any]:
        return super().save_state() | {"group": self.terms.group}

    def restore_state(self, state: Mapping[str, Any]) -> None:
        super().restore_state(state)
        self.terms.group = next((x for x in GROUPS if x == state.get("group")), 1)
        self.invalidate()

    def hideEvent(self, event: QHideEvent) -> None:
        self.disarm()

    def sizeHint(self) -> QSize:
        return QSize(self.bench.theme.width(44), 24 * self.bench.theme.row_height)

    def _valuation(self) -> int | None:
        return self.bench.valuation if self._has_position() else None

    def _start_afresh(self) -> None:
        self.disarm()
        self.terms.start_afresh()
        self.refresh()

    def _may_arm(self) -> bool:
        desk = self.desk
        allowed = desk.user.may(Right.TRADE) and desk.controls.mode is not Mode.KILLED
        return desk.link.is_up_to(self.symbol) and allowed

    def _toggle_arm(self) -> None:
        if self.armed:
            self.disarm()
        else:
            self.armed, self._touched = True, self.desk.clock.now()
        self.view.setFocus()
        self.refresh()

    def _mind_idleness(self) -> None:
        idle = timedelta(seconds=self.bench.settings.get("ladder_idle_seconds", _IDLE_SECONDS))
        if self.armed and abs(self.desk.clock.now() - self._touched) >= idle:
            self.disarm()
            self.bench.tell(Message("The idle {symbol} ladder is disarmed.", symbol=self.symbol))

    def _touch(self) -> None:
        self._mind_idleness()
        self._touched = self.desk.clock.now()

    def _place(self, side: Side, at: int, trigger: bool) -> None:
        request = self.terms.request(self.view.scale, side, at, trigger)
        if not request.quantity:
            text = self.terms.lots.problem() or Message("Enter the number of lots first.")
            self.bench.tell(text, Severity.WARNING)
        elif self.armed:
            self.bench.spawn(send(self.bench, request))
        else:
            self.bench.prefill.emit(request)

    def _place_by_key(self, side: Side, trigger: bool) -> None:
        at = self.view.cursor_row
        if at is None and not trigger:
            at = self.view.rungs.best(side)
        if at is None:
            self.bench.tell(Message("Choose a price with the arrow keys first."))
        else:
            self._place(side, at, trigger)

    def _is_armed_or_told(self) -> bool:
        if not self.armed:
            self.bench.tell(Message("Arm the ladder to cancel or move orders on it."))
        return self.armed

    def _clicked_own(self, marks: list[Mark]) -> None:
        if self._is_armed_or_told():
            self._cancel(marks)

    def _cancel(self, marks: list[Mark]) -> None:
        for mark in marks:
            self.desk.orders.cancel(mark.id)

    def _move(self, marks: list[Mark], to: int) -> None:
        price = self.view.scale.price(to)
        for mark in marks if self._is_armed_or_told() else ():
            request = self.desk.state.instructions[mark.id].request
            if not mark.is_trigger:
                self.bench.spawn(amend(self.bench, mark.id, price=price))
            elif request.trigger is not None:
                limit = request.price if request.type is OrderType.TRIGGER_LIMIT else None
                limit = None if limit is None else limit + price - request.trigger
                self.bench.spawn(amend(self.bench, mark.id, trigger=price, price=limit))

    def _at_cursor(self) -> list[tuple[Side, list[Mark]]]:
        marks = self.view.rungs.marks.items()
        return [(side, found) for (side, at), found in marks if at == self.view.cursor_row]

    def _cancel_level(self) -> None:
        for _, marks in self._at_cursor():
            self._cancel(marks)

    def _pick_up_or_put_down(self) -> None:
        view, at = self.view, self.view.cursor_row
        if grip := view.grip:
            view.release()
            if at is not None and at != grip.origin:
                self._move(grip.marks, at)
        elif at is not None and (found := self._at_cursor()) and self._is_armed_or_told():
            view.grip = Grip(*found[0], at, at)
            view.update()

    def _cancel_side(self, side: Side | None) -> None:
        self.desk.orders.cancel_all(account=self.bench.account, symbol=self.symbol, side=side)

    def _has_position(self) -> bool:
        ledger = self.desk.books.ledgers.get(self.bench.account)
        return ledger is not None and bool(ledger.position(self.symbol).lots)

    async def _turn(self, reverse: bool) -> None:
        last, account, symbol = self._last_turn, self.bench.account, self.symbol
        twice = last.isValid() and not last.hasExpired(QApplication.doubleClickInterval())
        if self._turning or twice:
            return
        last.start()
        self._turning = True
        try:
            if self.armed or await self._confirms(account, symbol, reverse):
                await turn(self.bench, account, symbol, reverse=reverse)
        finally:
            self._turning = False

    async def _confirms(self, account: str, symbol: str, reverse: bool) -> bool:
        title = tr("Reverse") if reverse else tr("Flatten")
        text = tr(
            "This cancels the orders of {account} in {symbol}, and then trades at the market. "
            "The position now: {position}.",
            account=account,
            symbol=symbol,
            position=self.position.text(),
        )
        return await self.bench.ask(title, text, [title, tr("Leave as it is")], default=1) == 0

    def _show_state(self) -> None:
        condition = self._conditions.of(self.contract)
        mode = tr("ARMED") if self.armed else tr("A click fills the ticket")
        trouble = str(condition.text) if condition.tone else ""
        parts = [trouble.upper(), self.bench.account, mode, self.terms.summary()]
        tone = condition.tone or (Token.WARNING if self.armed else None)
        self.banner.say(" · ".join(filter(None, parts)), tone or Token.MUTED, solid=bool(tone))
        self.banner.setFixedHeight(self.bench.theme.row_height)  # the rows below must not shift

    def _show_position(self) -> None:
        contract, ledger = self.contract, self.desk.books.ledgers.get(self.bench.account)
        position, marks = ledger and ledger.position(self.symbol), self.desk.prices.marks()
        if not (position and position.lots):
            self.position.say(tr("Held as its legs") if contract.legs else tr("Flat"), Token.MUTED)
            self.pnl.say("")
            return
        held = []
        for side in Side:
            if (mean := position.average(side)) is not None:
                lots, price = f"{position.held(side):,}", average(contract, mean)
                long = tr("Long {lots} at {price}", lots=lots, price=price)
                short = tr("Short {lots} at {price}", lots=lots, price=price)
                held.append(long if side is Side.BUY else short)
        self.position.say(" · ".join(held))
        self.position.setToolTip(tooltip(self.position.text()))
        exits = {side: marks.exit_price(self.symbol, side) for side in Side}
        pnl = sum((x.pnl(contract.multiplier, exits[x.side]).total for x in position.lots), ZERO)
        text = f"{format_money(pnl, contract.currency, signed=True)} {contract.currency}"
        self.pnl.say(text, sign_token(pnl))

    def _bind_keys(self) -> None:
        view = self.view
        handlers: dict[Action, Callable[[], object]] = {
            actions.DISARM: lambda: view.release() if view.grip else self.disarm(),
            actions.RECENTRE: view.recentre,
            actions.UP: lambda: view.move_cursor(1),
            actions.DOWN: lambda: view.move_cursor(-1),
            actions.PAGE_UP: lambda: view.move_cursor(view.grid.count),
            actions.PAGE_DOWN: lambda: view.move_cursor(-view.grid.count),
            actions.BUY: partial(self._place_by_key, Side.BUY, False),
            actions.SELL: partial(self._place_by_key, Side.SELL, False),
            actions.BUY_TRIGGER: partial(self._place_by_key, Side.BUY, True),
            actions.SELL_TRIGGER: partial(self._place_by_key, Side.SELL, True),
            actions.MOVE: self._pick_up_or_put_down,
            actions.CANCEL_LEVEL: self._cancel_level,
        }

        def run(action: Action) -> None:
            self._touch()
            handlers[action]()

        for action in handlers:
            bound = self.bench.commands.add(action, partial(run, action), within=view)
            bound.setAutoRepeat(action in (actions.UP, actions.DOWN))

    def _lay_out(self) -> None:
        arm = self.bind(
            actions.ARM, self._toggle_arm, enabled=self._may_arm, checked=lambda: self.armed
        )
        self.buttons[actions.ARM] = button(arm, tr("Arm"), Token.WARNING)
        self.buttons[actions.ARM].setMinimumWidth(self.bench.theme.width(9))
        cancels, turns = row(), row()
        for action, text, side in (
            (actions.CANCEL_BUYS, tr("✕ Buys"), Side.BUY),
            (actions.CANCEL_PRODUCT, tr("✕ All"), None),
            (actions.CANCEL_SELLS, tr("✕ Sells"), Side.SELL),
        ):
            bound = self.bind(action, partial(self._cancel_side, side))
            self.buttons[action] = button(bound, text, side_token(side) if side else None)
            cancels.addWidget(self.buttons[action])
        for action, text in ((actions.FLATTEN, tr("Flatten")), (actions.REVERSE, tr("Reverse"))):
            handler = partial(self._turn, action is actions.REVERSE)
            self.buttons[action] = button(
                self.bind(action, handler, enabled=self._has_position), text
            )
            turns.addWidget(self.buttons[action])
        for made in self.buttons.values():
            made.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # Space must recentre, not press it
            made.setStyleSheet("padding-left: 2px; padding-right: 2px;")
        for text_line in (self.banner, self.position):
            text_line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.banner.setAlignment(Qt.AlignmentFlag.AlignCenter)
        holding, bottom = row(margin=4), row()
        holding.addWidget(self.position, 1)
        holding.addWidget(self.pnl)
        bottom.setContentsMargins(4, 0, 4, 4)
        for part, share in ((cancels, 3), (turns, 2)):
            part.setSpacing(2)
            bottom.addLayout(part, share)
        self.body.addLayout(row(self.product_bar(), self.buttons[actions.ARM], margin=4))
        self.body.addWidget(self.terms)
        self.body.addWidget(self.banner)
        self.body.addWidget(self.view, 1)
        self.body.addLayout(holding)
        self.body.addLayout(bottom)
        self.setFocusProxy(self.view)
