"""One figure, opened: its sum with the actual numbers, and its rule."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QVBoxLayout, QWidget

from terminal.core.money import ZERO
from terminal.core.text import Message, tr
from terminal.desk.explain import Step
from terminal.ui.kit import Label, Token, button, row
from terminal.ui.risk import cells


class Explanation(QScrollArea):
    def __init__(self, back: QAction) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAccessibleName(tr("How the figure was reached"))
        self.title, self.total = Label(bold=True, wrap=True), Label(bold=True)
        self.rule = Label(tone=Token.MUTED, wrap=True)
        self._lines: list[tuple[Label, Label, Label]] = []
        self._grid = QGridLayout()
        self._grid.setVerticalSpacing(1)
        self._grid.setColumnStretch(0, 1)
        head = row(button(back, tr("‹ Back")))
        head.addWidget(self.title, 1)
        head.addWidget(self.total)
        page = QWidget()
        layout = QVBoxLayout(page)
        layout.setContentsMargins(6, 4, 6, 4)
        layout.addLayout(head)
        layout.addLayout(self._grid)
        layout.addWidget(self.rule)
        layout.addStretch()
        self.setWidget(page)

    def explain(self, title: Message, steps: Sequence[Step], currency: str, rule: str) -> None:
        self.title.say(title)
        self.total.say(cells.money(sum((step.amount for step in steps), ZERO), currency))
        self.rule.say(rule)
        while len(self._lines) < len(steps):
            self._add_line()
        for n, (what, amount, working) in enumerate(self._lines):
            step = steps[n] if n < len(steps) else None
            what.say(step.what if step else "")
            amount.say(cells.money(step.amount, currency, signed=n > 0) if step else "")
            working.say((step and step.working) or "", Token.MUTED)
            for label in (what, amount, working):
                label.setVisible(bool(label.text()))

    def lines(self) -> list[tuple[str, ...]]:
        """The steps as they read."""
        shown = (tuple(label.text() for label in line if label.text()) for line in self._lines)
        return list(filter(None, shown))

    def _add_line(self) -> None:
        what, amount = Label(wrap=True), Label()
        working, place = Label(size="small", wrap=True), 2 * len(self._lines)
        working.setIndent(10)
        self._grid.addWidget(what, place, 0)
        self._grid.addWidget(amount, place, 1, Qt.AlignmentFlag.AlignRight)
        self._grid.addWidget(working, place + 1, 0, 1, 2)
        self._lines.append((what, amount, working))
