"""Asks what an ambiguous cell means. Neither answer is the default."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QPushButton, QWidget

from terminal.core.text import tr
from terminal.desk.baskets.basket import Basket
from terminal.desk.baskets.lines import Line
from terminal.files.values import tidy
from terminal.ui.baskets.columns import TITLES
from terminal.ui.kit import Label, Token, row, set_tone


class Question(QWidget):
    answered = Signal()

    def __init__(self, basket: Basket) -> None:
        super().__init__()
        self._basket = basket
        self._asked: tuple[Line, str, int] | None = None  # with the basket's edition then
        self.text = Label(tone=Token.WARNING, wrap=True)
        self.answers = QPushButton(), QPushButton()
        self.others = QCheckBox()
        for reading, answer in enumerate(self.answers):
            set_tone(answer, Token.WARNING)
            answer.clicked.connect(lambda _=False, reading=reading: self._answer(reading))
        line = row(self.text, *self.answers, self.others, margin=4)
        line.setStretchFactor(self.text, 1)
        self.setLayout(line)
        self.hide()

    def ask_about(self, line: Line | None) -> None:
        doubts = line.row.doubts if line and not line.edits else {}
        asked = (line, next(iter(doubts)), self._basket.edition) if line and doubts else None
        if asked == self._asked:
            return
        self._asked = asked
        self.setVisible(asked is not None)
        if asked is None:
            return
        line, field, _ = asked
        self.text.setText(
            tr(
                "Row {row}, {column}: what does “{text}” mean?",
                row=line.number,
                column=TITLES[field],
                text=tidy(line.cell(field))[:40],
            )
        )
        for answer, reading in zip(self.answers, (*doubts[field], ""), strict=False):
            answer.setText(reading.replace("&", "&&"))
            answer.setVisible(bool(reading))
        others = len(self._basket.alike(line, field)) - 1
        self.others.setText(tr("Others like it too ({count})", count=f"{others:,}"))
        self.others.setChecked(False)
        self.others.setVisible(others > 0)

    def _answer(self, reading: int) -> None:
        if self._asked and self._asked[2] == self._basket.edition:
            line, field, _ = self._asked
            lines = self._basket.alike(line, field) if self.others.isChecked() else [line]
            self._basket.answer(lines, field, reading)
            self.answered.emit()
