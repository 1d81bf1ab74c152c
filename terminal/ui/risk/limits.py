"""The firm's limits. Everyone sees them, and a supervisor changes them."""

from dataclasses import dataclass
from datetime import timedelta

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QCheckBox

from terminal.core.accounts import Right, User
from terminal.core.text import Message, tr
from terminal.desk.controls import SILENCE_SECONDS
from terminal.desk.limits import MEASURE_NAMES, Limit, Measure
from terminal.ui.kit import (
    Column,
    Kind,
    Label,
    Panel,
    Table,
    Token,
    Workbench,
    button,
    row,
    tooltip,
)
from terminal.ui.risk import actions
from terminal.ui.risk.limit_form import EFFECTS, LimitForm

_VISIT = timedelta(minutes=5)  # after which a supervisor who was called must sign in again


@dataclass(frozen=True, slots=True)
class _Row:
    limit: Limit
    fixed: bool


class LimitsPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._called: User | None = None
        self._called_at = self.desk.clock.now()
        self.table = Table(
            bench,
            _COLUMNS,
            key=lambda each: each,
            name=Message("Limits"),
            empty=Message("No firm limit is set. A supervisor can add one."),
        )
        add = self.bind(actions.ADD_LIMIT, self._add, enabled=self._supervisor)
        edit = self.bind(actions.EDIT_LIMIT, self._edit, enabled=lambda: len(self._editable()) == 1)
        remove = self.bind(actions.REMOVE_LIMIT, self._remove, enabled=self._editable)
        unlock = self.bind(actions.UNLOCK, self._call, enabled=lambda: not self._supervisor())
        lock = self.bind(actions.LOCK, self._lock, enabled=lambda: self._called)
        flip = self.bind(actions.ON_DISCONNECT, self._flip, enabled=self._supervisor)
        titles = {add: tr("Add…"), edit: tr("Edit…"), remove: tr("Remove…")}
        self.editors = [button(action, title) for action, title in titles.items()]
        self.call_button, self.lock_button = button(unlock), button(lock, tr("Lock"))
        for widget in (*self.editors, self.call_button, self.lock_button):
            self.table.toolbar.addWidget(widget)
        self.table.menu_actions += list(titles)
        self.table.activated.connect(lambda: edit.trigger())
        self.on_disconnect, self.status = QCheckBox(flip.text()), Label(tone=Token.MUTED)
        hint = tr(
            "The exchange cancels this user's orders when it has not heard from this terminal "
            "for {seconds} seconds.",
            seconds=SILENCE_SECONDS,
        )
        self.on_disconnect.setToolTip(tooltip(hint))
        self.on_disconnect.clicked.connect(self._flip)
        self.body.addWidget(self.table, 1)
        self.body.addLayout(row(self.on_disconnect, None, self.status, margin=5))
        self.setFocusProxy(self.table)

    def stamp(self) -> object:
        return super().stamp(), self._supervisor(), self.desk.gate.preset

    def refresh(self) -> None:
        desk, supervisor = self.desk, self._supervisor()
        fixed = [_Row(limit, True) for limit in desk.gate.preset]
        self.table.set_rows([*fixed, *(_Row(limit, False) for limit in desk.state.limits)])
        for each in self.editors:
            each.setVisible(supervisor is not None)
        self.call_button.setVisible(supervisor is None)
        self.lock_button.setVisible(self._called is not None)
        self.on_disconnect.setEnabled(supervisor is not None)
        self.on_disconnect.setChecked(desk.state.image.cancel_on_disconnect)
        if self._called:
            self.status.say(tr("Unlocked by {user}", user=self._called.name), Token.WARNING)
        else:
            self.status.say("" if supervisor else tr("Read-only"), Token.MUTED)

    def hideEvent(self, event: QHideEvent) -> None:
        self._lock()

    def _supervisor(self) -> User | None:
        if self._called and abs(self.desk.clock.now() - self._called_at) > _VISIT:
            self._lock()
        return self.desk.user if self.desk.user.may(Right.SUPERVISE) else self._called

    def _editable(self) -> list[Limit]:
        chosen = self.table.selected() if self._supervisor() else []
        return [] if any(each.fixed for each in chosen) else [each.limit for each in chosen]

    def _lock(self) -> None:
        self._called = None

    async def _call(self) -> None:
        self._called, self._called_at = await self.bench.supervisor(), self.desk.clock.now()

    async def _add(self) -> None:
        if by := self._supervisor():
            await LimitForm(self.bench, by).ask()

    async def _edit(self) -> None:
        if (by := self._supervisor()) and (chosen := self._editable()):
            await LimitForm(self.bench, by, chosen[0]).ask()

    async def _remove(self) -> None:
        by, chosen = self._supervisor(), self._editable()
        lines = "\n".join(f"{MEASURE_NAMES[x.measure]}  {_value(x)}" for x in chosen[:20])
        choices = [tr("Remove"), tr("Cancel")]
        if await self.bench.ask(tr("Remove these limits?"), lines, choices, default=1) == 0:
            kept = [limit for limit in self.desk.state.limits if limit not in chosen]
            self.bench.refused(self.desk.controls.set_limits(kept, by=by))

    def _flip(self) -> None:
        state, by = self.desk.state, self._supervisor()
        wanted = not state.image.cancel_on_disconnect
        self.bench.refused(
            self.desk.controls.set_limits(state.limits, cancel_on_disconnect=wanted, by=by)
        )
        self.invalidate()


def _value(limit: Limit) -> str:
    return "" if limit.measure is Measure.SELF_MATCH else f"{limit.value:,f}"


_EVERY = Message("All")
_COLUMNS: list[Column[_Row]] = [
    Column(Message("Measure"), lambda r: MEASURE_NAMES[r.limit.measure]),
    Column(Message("Value"), lambda r: _value(r.limit), Kind.NUMBER, bold=True),
    Column(
        Message("When passed"),
        lambda r: EFFECTS[r.limit.blocks],
        tone=lambda r: Token.ERROR if r.limit.blocks else Token.WARNING,
    ),
    Column(Message("Dealer"), lambda r: r.limit.dealer or _EVERY),
    Column(Message("Account"), lambda r: r.limit.account or _EVERY),
    Column(Message("Product"), lambda r: r.limit.product or _EVERY),
    Column(
        Message("Set by"),
        lambda r: Message("Administrator (fixed)") if r.fixed else Message("Supervisor"),
        tone=lambda _: Token.MUTED,
    ),
]
