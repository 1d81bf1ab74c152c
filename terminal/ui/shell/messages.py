"""The message log."""

from PySide6.QtWidgets import QCheckBox

from terminal.core.text import Message, tr
from terminal.desk.notes import Note, Severity, Topic
from terminal.ui.kit import Column, Label, Panel, Table, Token, Workbench

TOPICS = {
    Topic.ORDER: Message("Order"),
    Topic.FILL: Message("Fill"),
    Topic.REJECTION: Message("Rejection"),
    Topic.MARGIN: Message("Margin"),
    Topic.DEADLINE: Message("Deadline"),
    Topic.PRICE: Message("Price"),
    Topic.LINK: Message("Link"),
    Topic.EXCHANGE: Message("Exchange"),
    Topic.CONTROL: Message("Desk"),
    Topic.FAULT: Message("Fault"),
}
TONES = {Severity.WARNING: Token.WARNING, Severity.ERROR: Token.ERROR}
_SIGNS = {Severity.INFO: "", Severity.WARNING: "⚠ ", Severity.ERROR: "✕ "}


def heading(note: Note) -> str:
    return f"{_SIGNS[note.severity]}{TOPICS[note.topic]}"


class MessagesPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        columns: list[Column[Note]] = [
            Column(
                Message("Time"),
                lambda note: bench.time(note.at),
                value=lambda note: note.at,
                tone=lambda note: Token.MUTED,
            ),
            Column(Message("Kind"), heading, tone=lambda n: TONES.get(n.severity, Token.MUTED)),
            Column(Message("Message"), lambda note: note.text, stretch=True),
        ]
        empty = Message("Orders, fills, warnings and the exchange's notices are logged here.")
        self.table = Table(bench, columns, key=id, name=Message("Messages"), empty=empty)
        self.problems = QCheckBox(tr("Problems only"))
        self.detail = Label(wrap=True)
        self.detail.setMargin(6)
        self.detail.hide()
        self.table.toolbar.addWidget(self.problems)
        self.body.addWidget(self.table, 1)
        self.body.addWidget(self.detail)
        self.problems.toggled.connect(self.invalidate)
        self.table.selection_changed.connect(self._show_whole)

    def stamp(self) -> object:
        return self.desk.notes.count

    def refresh(self) -> None:
        least = Severity.WARNING if self.problems.isChecked() else Severity.INFO
        self.table.set_rows(n for n in reversed(self.desk.notes.recent) if n.severity >= least)

    def _show_whole(self) -> None:
        note = self.table.current()
        self.detail.say(str(note.text)[:1000] if note else "")
        self.detail.setVisible(note is not None)
