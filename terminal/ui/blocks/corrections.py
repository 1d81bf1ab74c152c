"""Error trades: the fills that can still be corrected, and the applications so far."""

from PySide6.QtWidgets import QTabWidget

from terminal.api.corrections import Correction, CorrectionStatus
from terminal.core.accounts import Right
from terminal.core.labels import label
from terminal.core.orders import Fill
from terminal.core.text import Message, tr
from terminal.desk.corrections import Corrections
from terminal.ui.blocks import actions
from terminal.ui.blocks.correction_form import MISTAKES, CorrectionForm, effect_text, trade_text
from terminal.ui.blocks.wording import price_text
from terminal.ui.kit import (
    Column,
    Kind,
    Panel,
    Table,
    Token,
    Workbench,
    button,
    short_symbol,
    side_token,
)

_STATUSES = {
    CorrectionStatus.PENDING: (Message("Pending"), Token.WARNING),
    CorrectionStatus.APPROVED: (Message("Approved"), Token.OK),
    CorrectionStatus.DISAPPROVED: (Message("Disapproved"), Token.ERROR),
}


class CorrectionsPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._corrections = self.desk.feature(Corrections)
        self.fills, self.applications = self._fills(), self._applications()
        self.tabs = QTabWidget()
        self.tabs.addTab(self.fills, tr("Today's fills"))
        self.tabs.addTab(self.applications, tr("Applications", meaning="for corrections"))
        self.body.addWidget(self.tabs)
        self.setFocusProxy(self.tabs)
        correct = self.bind(
            actions.CORRECT,
            lambda: (fill := self.fills.current()) and self._apply(fill.id),
            enabled=lambda: self._may_apply() and self.fills.current(),
        )
        missed = self.bind(actions.MISSED, lambda: self._apply(None), enabled=self._may_apply)
        self.fills.toolbar.addWidget(button(correct, tr("Correct…")))
        self.fills.toolbar.addWidget(button(missed, tr("Order not executed…")))
        self.fills.menu_actions.append(correct)
        self.fills.activated.connect(lambda: correct.trigger())

    def stamp(self) -> object:
        return self.desk.state.version, self.desk.clock.now().replace(second=0, microsecond=0)

    def refresh(self) -> None:
        self.fills.set_rows(self._corrections.candidates())
        self.applications.set_rows(reversed(self._corrections.items.values()))

    def _may_apply(self) -> bool:
        return self.desk.user.may(Right.DECLARE)

    async def _apply(self, fill_id: str | None) -> None:
        if await CorrectionForm(self.bench, fill_id).ask():
            self.tabs.setCurrentWidget(self.applications)

    def _fills(self) -> Table[Fill]:
        bench, desk = self.bench, self.desk
        columns: list[Column[Fill]] = [
            Column(Message("Fill", meaning="id"), lambda x: x.id),
            Column(Message("Time"), lambda x: bench.time(x.at), value=lambda x: x.at),
            Column(Message("Account"), lambda x: x.account),
            Column(Message("Side"), lambda x: label(x.side), tone=lambda x: side_token(x.side)),
            Column(Message("Product"), lambda x: short_symbol(x.symbol)),
            Column(Message("Lots"), lambda x: f"{x.quantity:,}", Kind.NUMBER),
            Column(Message("Price"), lambda x: price_text(desk, x.symbol, x.price), Kind.PRICE),
            Column(Message("Origin"), lambda x: label(x.origin), stretch=True),
        ]
        empty = Message("A fill is listed here, to be corrected, until its trading day closes.")
        return Table(bench, columns, key=lambda x: x.id, name=Message("Today's fills"), empty=empty)

    def _applications(self) -> Table[Correction]:
        bench, desk = self.bench, self.desk

        def remark(item: Correction) -> str:
            return " ".join(map(str, item.violations)) or item.terms.reason

        def effect(item: Correction) -> str:
            return "" if item.violations else effect_text(item.terms, item.wrong)

        columns: list[Column[Correction]] = [
            Column(Message("Ref."), lambda x: x.reference),
            Column(
                Message("Status"),
                lambda x: _STATUSES[x.status][0],
                tone=lambda x: _STATUSES[x.status][1],
            ),
            Column(Message("Error"), lambda x: MISTAKES[x.terms.mistake]),
            Column(Message("Effect on positions"), effect),
            Column(Message("Was"), lambda x: trade_text(desk, x.wrong)),
            Column(Message("Should be"), lambda x: trade_text(desk, x.terms.right)),
            Column(
                Message("Time"), lambda x: bench.time(x.applied_at), value=lambda x: x.applied_at
            ),
            Column(Message("Fill", meaning="id"), lambda x: x.terms.fill_id or "", hidden=True),
            Column(Message("Dealer"), lambda x: x.dealer, hidden=True),
            Column(Message("Remark"), remark, tip=remark, stretch=True),
        ]
        name, empty = Message("Corrections"), Message("Applications for corrections appear here.")
        return Table(bench, columns, key=lambda x: x.reference, name=name, empty=empty)
