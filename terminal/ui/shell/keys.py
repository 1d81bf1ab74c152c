"""The sheet of keys, in which any of them can be changed."""

from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QKeySequenceEdit, QPushButton, QVBoxLayout

from terminal.core.text import Message, tr
from terminal.ui.kit import Action, Column, Label, PanelSpec, Table, Token, Workbench, row

_COMMAND_KEYS = (
    Qt.KeyboardModifier.ControlModifier
    | Qt.KeyboardModifier.AltModifier
    | Qt.KeyboardModifier.MetaModifier
)


class KeysDialog(QDialog):
    def __init__(self, bench: Workbench, specs: Iterable[PanelSpec]) -> None:
        super().__init__()
        self._commands = commands = bench.commands
        self._places = {action.id: spec.title for spec in specs for action in spec.actions}
        self.setWindowTitle(tr("Keys"))
        self.resize(bench.theme.font_size * 60, bench.theme.font_size * 46)
        columns: list[Column[Action]] = [
            Column(Message("Where"), self._place, tone=lambda action: Token.MUTED),
            Column(Message("Command"), lambda action: action.title, stretch=True),
            Column(
                Message("Key"), lambda action: commands.key_text(action.id), bold=True, width=16
            ),
        ]
        empty = Message("There are no commands.")
        self.table = Table(bench, columns, key=lambda a: a.id, name=Message("Keys"), empty=empty)
        self.editor = QKeySequenceEdit()
        self.editor.setMaximumSequenceLength(1)
        self.editor.setAccessibleName(tr("New key"))
        self.verdict = Label(wrap=True)
        self.assign, self.clear = QPushButton(tr("Assign")), QPushButton(tr("No key"))
        reset, close = QPushButton(tr("Restore the defaults")), QPushButton(tr("Close"))
        lines = QVBoxLayout(self)
        lines.addWidget(self.table, 1)
        lines.addWidget(self.verdict)
        lines.addLayout(row(self.editor, self.assign, self.clear, None, reset, close))
        for each in (self.assign, self.clear, reset, close):
            each.setAutoDefault(False)
        self.table.selection_changed.connect(self._start)
        self.table.activated.connect(lambda _: self.editor.setFocus())
        self.editor.keySequenceChanged.connect(self._judge)
        self.assign.clicked.connect(lambda: self._rebind(self.editor.keySequence()))
        self.clear.clicked.connect(lambda: self._rebind(QKeySequence()))
        reset.clicked.connect(self._reset)
        close.clicked.connect(self.accept)
        self._list()

    def _place(self, action: Action) -> Message:
        if self._commands.is_global(action.id):
            return Message("Anywhere")
        return self._places.get(action.id, Message("In a panel"))

    def _list(self) -> None:
        commands = self._commands
        self.table.set_rows(
            sorted(
                commands.actions.values(),
                key=lambda a: (
                    commands.key(a.id).isEmpty(),
                    not commands.is_global(a.id),
                    not a.urgent,
                ),
            )
        )
        self._start()

    def _start(self) -> None:
        self.editor.clear()
        self._judge()

    def _judge(self) -> None:
        action, key = self.table.current(), self.editor.keySequence()
        self.editor.setEnabled(action is not None)
        self.clear.setEnabled(action is not None and not action.urgent)
        problem, warning = self._objections(action, key) if action and key.count() else ("", "")
        self.assign.setEnabled(action is not None and not key.isEmpty() and not problem)
        if problem or warning:
            self.verdict.say(problem or warning, Token.ERROR if problem else Token.WARNING)
        else:
            hint = tr("To change a key, choose its command, press Enter, and press the new key.")
            self.verdict.say(hint, Token.MUTED)

    def _objections(self, action: Action, key: QKeySequence) -> tuple[str, str]:
        """Why the key cannot be given, and what giving it would cost."""
        press = key[0]  # type: ignore[index]
        special = Qt.Key.Key_F1 <= press.key() <= Qt.Key.Key_F35 or press.key() == Qt.Key.Key_Pause
        typed = not special and not press.keyboardModifiers() & _COMMAND_KEYS
        if typed and self._commands.is_global(action.id):
            return tr("A key that works anywhere needs Ctrl or Alt, or is a function key."), ""
        others = self._commands.conflicts(action.id, key)
        names = ", ".join(f"“{other.title}”" for other in others)
        if any(other.urgent for other in others):
            return tr("{commands} has this key, and must keep one.", commands=names), ""
        return "", names and tr("{commands} has this key, and would lose it.", commands=names)

    def _rebind(self, key: QKeySequence) -> None:
        if action := self.table.current():
            self._commands.rebind(action.id, key)
            self._list()

    def _reset(self) -> None:
        self._commands.reset_keys()
        self._list()
