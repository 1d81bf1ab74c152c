"""Where the desk's books differed from the exchange's. Each stays until someone clears it."""

from collections.abc import Iterable, Sequence

from PySide6.QtWidgets import QLineEdit

from terminal.core.accounts import Right
from terminal.core.text import Message, tr
from terminal.core.violations import Violation
from terminal.desk.entries import BreakFound
from terminal.ui.kit import CheckedForm, Column, Fault, Panel, Table, Token, Workbench, button
from terminal.ui.risk import actions


class BreaksPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        columns: list[Column[BreakFound]] = [
            Column(Message("Found"), lambda b: bench.time(b.at), value=lambda b: b.at),
            Column(Message("Account"), lambda b: b.account),
            Column(
                Message("Subject", meaning="of a break"),
                lambda b: b.subject,
                tone=lambda _: Token.ERROR,
            ),
            Column(Message("Kawase had"), lambda b: b.ours, stretch=True),
            Column(Message("The exchange has"), lambda b: b.theirs, stretch=True, bold=True),
        ]
        self.table = Table(
            bench,
            columns,
            key=lambda found: found.id,
            name=Message("Breaks"),
            empty=Message("No breaks. Any difference from the exchange's books is listed here."),
        )
        clear = self.bind(actions.CLEAR_BREAK, self._clear, enabled=self._can_clear)
        self.clear_button = button(clear, tr("Clear…"))
        self.table.toolbar.addWidget(self.clear_button)
        self.table.menu_actions.append(clear)
        self.table.activated.connect(lambda: clear.trigger())
        self.body.addWidget(self.table)
        self.setFocusProxy(self.table)

    def refresh(self) -> None:
        self.table.set_rows(reversed(self.desk.state.image.breaks.values()))

    def _can_clear(self) -> bool:
        return self.table.has_selection() and self.desk.user.may(Right.DECLARE)

    async def _clear(self) -> None:
        await _ClearForm(self.bench, self.table.selected()).ask()


class _ClearForm(CheckedForm):
    def __init__(self, bench: Workbench, breaks: Sequence[BreakFound]) -> None:
        text = tr(
            "Selected: {count}. Kawase already follows the exchange's figures. "
            "Your name and reason go in the journal.",
            count=len(breaks),
        )
        super().__init__(bench, tr("Clear breaks"), tr("Clear", meaning="a break"), text)
        self._breaks, self.reason = breaks, QLineEdit(maxLength=500)
        self.add(tr("Reason"), self.reason)

    def is_filled_in(self) -> bool:
        return bool(self.reason.text().strip())

    def faults(self) -> Iterable[Fault]:
        return ()

    async def send(self) -> Sequence[Violation]:
        for found in self._breaks:
            self.desk.controls.clear_break(found.id, self.reason.text().strip())
        return ()
