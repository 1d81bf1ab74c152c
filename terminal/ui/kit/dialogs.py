"""Dialogs. Show them with `await bench.show(dialog)`: `exec()` would stall the event loop."""

from collections.abc import Sequence

from PySide6.QtWidgets import (
    QButtonGroup,
    QDialog,
    QFormLayout,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from terminal.core.text import Message, tr
from terminal.ui.kit.theme import Token
from terminal.ui.kit.widgets import Label, ViolationsView, row, set_tone

Text = str | Message


class _Dialog(QDialog):
    def __init__(self, title: Text, text: Text) -> None:
        super().__init__()
        self.setWindowTitle(str(title))
        self.setMinimumWidth(420)
        self.body = QVBoxLayout(self)
        self.body.setContentsMargins(18, 16, 18, 16)
        self.body.setSpacing(10)
        self.body.addWidget(Label(title, size="large", bold=True, wrap=True))
        self.text = Label(text, wrap=True)
        self.body.addWidget(self.text)
        self.text.setVisible(bool(str(text)))


class Question(_Dialog):
    """`chosen` is the index of the button that was pressed."""

    def __init__(self, title: Text, text: Text, choices: Sequence[Text], default: int) -> None:
        super().__init__(title, text)
        self.chosen: int | None = None
        self.buttons = [QPushButton(str(choice).replace("&", "&&")) for choice in choices]
        self.body.addSpacing(4)
        self.body.addLayout(row(None, *self.buttons))
        group = QButtonGroup(self)
        for index, choice in enumerate(self.buttons):
            group.addButton(choice, index)
        group.idClicked.connect(self._choose)
        self.buttons[default].setDefault(True)
        self.buttons[default].setFocus()
        set_tone(self.buttons[default], Token.ACCENT, solid=True)

    def _choose(self, index: int) -> None:
        self.chosen = index
        self.accept()


class FormDialog(_Dialog):
    """Labelled fields, room for violations, and two buttons. Override `accept` to check first."""

    def __init__(self, title: Text, confirm: Text, text: Text = "") -> None:
        super().__init__(title, text)
        self.form = QFormLayout()
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.violations = ViolationsView()
        self.confirm, self.cancel = QPushButton(str(confirm)), QPushButton(tr("Cancel"))
        self.body.addLayout(self.form)
        self.body.addWidget(self.violations)
        self.body.addLayout(row(None, self.confirm, self.cancel))
        self.confirm.setDefault(True)
        set_tone(self.confirm, Token.ACCENT, solid=True)
        self.confirm.clicked.connect(self._confirmed)
        self.cancel.clicked.connect(self.reject)

    def add(self, name: Text, field: QWidget) -> None:
        field.setAccessibleName(str(name))
        self.form.addRow(Label(name, Token.MUTED), field)
        if self.form.rowCount() == 1:
            field.setFocus()

    def _confirmed(self) -> None:
        self.accept()


class Prompt(FormDialog):
    """Asks for one line."""

    def __init__(self, title: Text, name: Text, text: Text = "", *, secret: bool = False) -> None:
        super().__init__(title, tr("OK"), text)
        self.field = QLineEdit()
        self.field.setMaxLength(500)
        if secret:
            self.field.setEchoMode(QLineEdit.EchoMode.Password)
        self.add(name, self.field)
