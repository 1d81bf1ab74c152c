"""The firm's rules for blocks, which a supervisor sets."""

from collections.abc import Iterator, Sequence

from PySide6.QtWidgets import QCheckBox

from terminal.core.accounts import User
from terminal.core.text import Message, tr
from terminal.core.violations import Violation
from terminal.desk.blocks.entries import Policy
from terminal.desk.blocks.feature import Blocks
from terminal.ui.kit import CheckedForm, Fault, PriceField, Workbench


class PolicyForm(CheckedForm):
    def __init__(self, bench: Workbench, supervisor: User) -> None:
        text = tr(
            "The rulebook asks for a fair and reasonable price, and gives no figure. "
            "The default of {usual}% is a practice value. Leave it empty for no check.",
            usual=Policy().tolerance,
        )
        super().__init__(bench, tr("The firm's rules for blocks"), tr("Save"), text)
        self._supervisor, self._blocks = supervisor, bench.desk.feature(Blocks)
        self.tolerance = PriceField(Message("Per cent from the market"))
        self.tolerance.set_value(self._blocks.policy.tolerance)
        self.second_person = QCheckBox(tr("A second person approves each application"))
        self.second_person.setChecked(self._blocks.policy.second_person)
        self.add(tr("Per cent from the market"), self.tolerance)
        self.add("", self.second_person)

    def faults(self) -> Iterator[Fault]:
        if problem := self.tolerance.problem():
            yield problem

    async def send(self) -> Sequence[Violation]:
        second = self.second_person.isChecked()
        policy = Policy(tolerance=self.tolerance.value(), second_person=second)
        return self._blocks.set_policy(policy, self._supervisor)


async def edit_policy(bench: Workbench) -> None:
    if supervisor := await bench.supervisor():
        await PolicyForm(bench, supervisor).ask()
