"""The fields of one side of a block."""

from collections.abc import Mapping

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QSizePolicy, QStackedWidget, QWidget

from terminal.api.blocks import Capacity, Party
from terminal.core.accounts import Closing
from terminal.core.labels import label
from terminal.core.orders import Effect
from terminal.core.text import Message, tr
from terminal.desk.blocks.feature import Blocks
from terminal.files.values import tidy
from terminal.ui.blocks.wording import CAPACITIES
from terminal.ui.kit import AccountPicker, Workbench

FIELDS = ("member", "account", "capacity", "effect")


class Selector(QComboBox):
    """Chooses among strings. A stray turn of the wheel changes nothing."""

    def __init__(self, names: Mapping[str, Message | str]) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self._names: Mapping[str, Message | str] = {}
        self.offer(names)

    @property
    def value(self) -> str:
        return str(self.currentData() or "")

    def choose(self, value: str) -> None:
        self.setCurrentIndex(self.findData(value))

    def offer(self, names: Mapping[str, Message | str]) -> None:
        if names != self._names:
            chosen, self._names = self.value, names
            self.blockSignals(True)
            self.clear()
            for value, name in names.items():
                self.addItem(str(name), str(value))
            self.setCurrentIndex(max(0, self.findData(chosen)))
            self.blockSignals(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class PartyFields(QObject):
    """One of our accounts is picked, and the rest follows. Another member's is typed in."""

    changed = Signal()

    def __init__(self, bench: Workbench, name: str) -> None:
        super().__init__()
        self._desk, self._blocks = bench.desk, bench.desk.feature(Blocks)
        self.member = Selector({})
        self.own, self.other = AccountPicker(bench, follow=False), QLineEdit()
        self.other.setMaxLength(128)
        self.other.setPlaceholderText(tr("Account number"))
        self.capacity = Selector({kind.value: name for kind, name in CAPACITIES.items()})
        self.effect = Selector({effect: label(effect) for effect in Effect})
        self._account = QStackedWidget()
        self._account.addWidget(self.own)
        self._account.addWidget(self.other)
        self._account.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.widgets: tuple[QWidget, ...] = self.member, self._account, self.capacity, self.effect
        self.member.setAccessibleName(tr("{side}: member", side=name))
        for account in (self.own, self.other):
            account.setAccessibleName(tr("{side}: account", side=name))
        self.capacity.setAccessibleName(tr("{side}: house or customer", side=name))
        self.effect.setAccessibleName(tr("{side}: to open or close", side=name))
        self.member.activated.connect(self._suggest)
        for box in (self.member, self.own, self.capacity, self.effect):
            box.currentIndexChanged.connect(self.changed)
        self.other.textChanged.connect(self.changed)
        self.follow()

    @property
    def is_ours(self) -> bool:
        return self.member.value == self._desk.user.member

    def party(self) -> Party:
        return Party(
            member=self.member.value,
            account=self.own.account if self.is_ours else tidy(self.other.text()),
            capacity=Capacity(self.capacity.value) if self.capacity.value else None,
            effect=Effect(self.effect.value or Effect.OPEN),
        )

    def typed(self) -> dict[str, str]:
        party = self.party()
        return {field: str(getattr(party, field) or "") for field in FIELDS}

    def fill(self, typed: Mapping[str, str]) -> None:
        """A member or account that is no longer there is left blank, never replaced."""
        self.member.choose(typed.get("member", self._desk.user.member))
        self.own.set_account(typed.get("account", "") if self.is_ours else "")
        self.other.setText("" if self.is_ours else typed.get("account", ""))
        self.capacity.choose(typed.get("capacity", Capacity.HOUSE))
        self.effect.choose(typed.get("effect", Effect.OPEN))
        self.follow()

    def follow(self) -> None:
        desk, us = self._desk, self._desk.user.member
        others = {m.id: f"{m.id}  {m.name}" for m in self._blocks.members.values() if m.id != us}
        self.member.offer({us: tr("{member}  This firm", member=us), **others})
        self._account.setCurrentWidget(self.own if self.is_ours else self.other)
        ledger = desk.books.ledgers.get(self.own.account) if self.is_ours else None
        if ledger:
            self.capacity.choose(Capacity.of(ledger.account))
        self.capacity.setEnabled(not self.is_ours)
        designated = ledger is not None and ledger.account.closing is Closing.DESIGNATED
        self.effect.setEnabled(designated or not self.is_ours)
        if not self.effect.isEnabled():
            self.effect.choose(Effect.OPEN)

    def _suggest(self) -> None:
        if not self.is_ours and (member := self._blocks.members.get(self.member.value)):
            self.other.setText(member.account)
            self.capacity.choose(Capacity.HOUSE)
