"""A dialog that checks as one types, sends once, and stays open if it is refused."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Generic, TypeVar

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.ui.kit.dialogs import FormDialog
from terminal.ui.kit.theme import Token
from terminal.ui.kit.widgets import Label
from terminal.ui.kit.workbench import Workbench

T = TypeVar("T")

Fault = Violation | Message


class Choice(QComboBox, Generic[T]):
    def __init__(self, names: Mapping[T, Message | str], chosen: T | None = None) -> None:
        super().__init__()
        self._values = list(names)
        self.addItems([str(name) for name in names.values()])
        if chosen is not None and chosen in names:
            self.setCurrentIndex(self._values.index(chosen))

    @property
    def value(self) -> T:
        return self._values[self.currentIndex()]


class CheckedForm(FormDialog):
    """Give it `faults` and `send`. Show it with `await form.ask()`."""

    def __init__(
        self, bench: Workbench, title: Message | str, confirm: str, text: str = ""
    ) -> None:
        super().__init__(title, confirm, text)
        self.bench, self.desk = bench, bench.desk
        self.summary, self.problems = Label(wrap=True), Label(tone=Token.ERROR, wrap=True)
        for label in (self.summary, self.problems):
            self.body.insertWidget(self.body.indexOf(self.violations), label)
        self._spent = False  # it is on its way, or may have been done
        self._refusal: Sequence[Violation] = ()
        self._checked: object = None

    def is_filled_in(self) -> bool:
        return True

    def faults(self) -> Iterable[Fault]:
        """Everything that stands in the way. It may also bring `summary` up to date."""
        raise NotImplementedError

    async def send(self) -> Sequence[Violation]:
        raise NotImplementedError

    def add(self, name: str | Message, field: QWidget) -> None:
        super().add(name, field)
        if isinstance(field, QLineEdit):
            field.textChanged.connect(self.edited)
        elif isinstance(field, QComboBox):
            field.currentIndexChanged.connect(self.edited)
        elif isinstance(field, QCheckBox):
            field.setAccessibleName(field.text())
            field.toggled.connect(self.edited)

    async def ask(self) -> bool:
        """Whether it was sent and taken."""
        self.check()
        self.bench.frame.connect(self._follow)
        try:
            return await self.bench.show(self)
        finally:
            self.bench.frame.disconnect(self._follow)

    def edited(self) -> None:
        if not self._spent:
            self._refusal = ()
        self.check()

    def check(self) -> bool:
        found = [] if self._spent else list(self.faults())
        violations = [fault for fault in found if isinstance(fault, Violation)]
        self.violations.set_violations(violations or self._refusal)
        self.problems.setText("\n".join(f"✕ {f}" for f in found if isinstance(f, Message)))
        for label in (self.summary, self.problems):
            label.setVisible(bool(label.text()))
        ready = not (found or self._spent) and self.is_filled_in()
        self.confirm.setEnabled(ready)
        if self.isVisible() and self.height() < (needed := self.heightForWidth(self.width())):
            self.resize(self.width(), needed)
        return ready

    def accept(self) -> None:
        if self.check():
            self._spent = True
            self.confirm.setEnabled(False)
            self.bench.spawn(self._deliver())

    async def _deliver(self) -> None:
        self._refusal = await self.send()
        if self._refusal:
            # With no answer it may have been done, and a second press would do it again.
            self._spent = any(violation.code is Code.LINK for violation in self._refusal)
            self.check()
        else:
            super().accept()

    def _follow(self) -> None:
        desk = self.desk
        stamp = desk.state.version, desk.link.state, desk.clock.now().replace(microsecond=0)
        if stamp != self._checked:
            self._checked = stamp
            self.check()
