"""The order ticket. It checks as one types, sends once, and then shows what became of the order."""

from collections.abc import Awaitable
from dataclasses import replace

from PySide6.QtCore import QSize
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QSizePolicy

from terminal.core.labels import label
from terminal.core.orders import OrderRequest, Side, Status
from terminal.core.text import Message, tr
from terminal.core.violations import Code, Violation
from terminal.desk.gate import Verdict
from terminal.desk.instructions import Instruction
from terminal.ui.kit import (
    AccountPicker,
    Label,
    Panel,
    Token,
    ViolationsView,
    Workbench,
    button,
    row,
    set_tone,
    short_symbol,
    side_token,
)
from terminal.ui.trading import actions, preview
from terminal.ui.trading.condition import Conditions, written
from terminal.ui.trading.inputs import is_enter, mark_fields, scrolling
from terminal.ui.trading.progress import outcome_of, tone_of
from terminal.ui.trading.sending import check_follower, is_stopped, joined, send
from terminal.ui.trading.ticket_form import FOLLOW, Draft, TicketForm

_OF_THE_FIELDS = {Code.PRICE, Code.TRIGGER, Code.QUANTITY, Code.DURATION}


class Ticket(Panel):
    follows_prices = True

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._conditions = Conditions(self.desk)
        self._sent: Draft | None = None  # not sent again until the dealer edits, or asks
        self._sent_id = ""
        self._ready = self._editing = False
        self.form, self.account = TicketForm(bench), AccountPicker(bench)
        self.violations, self.series = ViolationsView(), Label(bold=True, wrap=True)
        self.figures = Label(tone=Token.MUTED, wrap=True)
        self.notice, self.outcome = Label(tone=Token.WARNING, wrap=True), Label(wrap=True)
        self._send_action = self.bind(actions.SEND, self._send, enabled=lambda: self._ready)
        self.send_button = button(self._send_action)
        again = self.bind(actions.AGAIN, self._unlock, enabled=lambda: self._sent)
        self.again_button = button(again, tr("Again"))
        self.bind(actions.CLEAR, self._clear)
        self._lay_out()
        self.form.changed.connect(self._edited)
        self.product_changed.connect(self._clear)
        bench.account_changed.connect(self._edited)
        bench.prefill.connect(self.fill)
        self.refresh()

    def fill(self, request: OrderRequest) -> None:
        self._editing = True
        self.choose_symbol(request.symbol)
        if request.account in self.desk.books.ledgers:
            self.bench.set_account(request.account)
        self.form.fill(request)
        self._editing = False
        self._unlock()

    def start(self, side: Side) -> None:
        self.form.sides[side].setChecked(True)
        self._unlock()

    def refresh(self) -> None:
        form = self.form
        form.arrange()
        self.series.setText(short_symbol(self.symbol))  # too long for the picker to show whole
        self.series.setVisible(bool(self.contract.option or self.contract.legs))
        draft, missing = form.draft(), form.missing()
        verdict = self._check(draft) if draft else Verdict(form.problems())
        locked = self._sent is not None
        self._ready = bool(draft) and not (locked or missing or is_stopped(verdict))
        # An empty field is not yet a mistake, and an order that has gone is not checked again.
        said = [v for v in verdict.violations if not self._is_about(v, missing)]
        shown = Verdict() if locked else Verdict(tuple(said), verdict.warnings)
        self.violations.set_violations(shown.violations, shown.warnings)
        mark_fields({**form.fields, "account": self.account}, shown)
        self._show_meaning(None if locked else draft, verdict, missing)
        self._show_buttons(draft, verdict)
        item = self.desk.state.instructions.get(self._sent_id)
        self.outcome.setVisible(item is not None)
        if item:
            contract = self.desk.venues.contract(item.request.symbol)
            self.outcome.say(outcome_of(item, contract), tone_of(item))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not is_enter(event):
            super().keyPressEvent(event)
        elif event.isAutoRepeat():
            pass
        elif missing := self.form.missing():
            missing[0].setFocus()
        else:
            self._send()

    def sizeHint(self) -> QSize:
        return QSize(self.bench.theme.width(44), 16 * self.bench.theme.row_height)

    def _send(self) -> None:
        self.refresh()
        if self._ready and (draft := self.form.draft()):
            self._sent, self._sent_id = draft, self.desk.new_id()
            sending = send(
                self.bench, draft.request, hold=draft.hold, follow=draft.follow, id=self._sent_id
            )
            self.bench.spawn(self._await_answer(sending, draft))
            self.form.lots.setFocus()  # or the focus would pass from the button to Again
            self.refresh()

    async def _await_answer(self, sending: Awaitable[Instruction | None], draft: Draft) -> None:
        item = await sending
        if (item is None or item.status is Status.REFUSED) and self._sent is draft:
            self._sent = None
        self.invalidate()

    def _edited(self) -> None:
        if self._editing:
            return
        if self._sent != self.form.draft():
            self._sent = None
        self.refresh()

    def _unlock(self) -> None:
        self._sent = None
        self.refresh()
        self.form.lots.setFocus()
        self.form.lots.selectAll()

    def _clear(self) -> None:
        editing, self._editing = self._editing, True
        self.form.reset(self.contract)
        self._editing = editing
        self._edited()

    def _check(self, draft: Draft) -> Verdict:
        first = self.desk.orders.check(draft.request, hold=draft.hold)
        if draft.follow is None:
            return first
        second = check_follower(self.desk, draft.follow)

        def own(found: tuple[Violation, ...]) -> tuple[Violation, ...]:
            return tuple(
                replace(
                    v,
                    field=FOLLOW + v.field,
                    message=Message("If-Done order: {message}", message=v.message),
                )
                for v in found
                if v not in first.violations + first.warnings
            )

        return joined(first, Verdict(own(second.violations), own(second.warnings)))

    def _is_about(self, violation: Violation, fields: list[QLineEdit]) -> bool:
        return violation.code in _OF_THE_FIELDS and self.form.fields.get(violation.field) in fields

    def _show_meaning(
        self, draft: Draft | None, verdict: Verdict, missing: list[QLineEdit]
    ) -> None:
        lines, notice = [], ""
        if draft and missing:
            lines = [tr("Still to enter: {field}.", field=missing[0].accessibleName())]
            if missing[0] in self.form.prices:
                lines.append(tr("The arrow keys start it at the market."))
        elif draft:
            lines = preview.figures(self.desk, draft.request, verdict)
        if draft:
            follows = draft.follow is not None
            notice = preview.needs_desk(self.desk, draft.request, hold=draft.hold, follows=follows)
        for where, text in ((self.figures, "\n".join(lines)), (self.notice, notice)):
            where.setText(text)
            where.setVisible(bool(text))

    def _show_buttons(self, draft: Draft | None, verdict: Verdict) -> None:
        contract, side = self.contract, self.form.side
        depth = self.desk.prices.depths.get(self.symbol)
        condition = self._conditions.of(contract)
        for each, toggle in self.form.sides.items():
            price = written(contract, depth.price_to(each) if depth else None)
            toggle.setText(f"{label(each)}  {price if condition.is_live else condition.text}")
        text = preview.headline(draft.request) if draft else str(label(side))
        if draft and contract.legs:  # its name would push the side off the button
            text = tr(
                "{side} {lots} of this strategy",
                side=label(side),
                lots=f"{draft.request.quantity:,}",
            )
        if self._sent:
            text = tr("Entered")
        elif verdict.overridable:
            text = tr("Ask to override…")
        self.send_button.setText(text)
        self._send_action.setEnabled(self._ready)
        set_tone(self.send_button, side_token(side), solid=True)

    def _lay_out(self) -> None:
        scroll = scrolling(
            self.series, self.form, self.violations, self.notice, self.figures, self.outcome
        )
        self.send_button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        top, bottom = row(margin=6), row(margin=6)
        top.addWidget(self.product_bar(), 3)
        top.addWidget(self.account, 2)
        bottom.addWidget(self.send_button, 1)
        bottom.addWidget(self.again_button)
        self.body.addLayout(top)
        self.body.addWidget(scroll, 1)
        self.body.addLayout(bottom)
        self.setFocusProxy(self.form.lots)
