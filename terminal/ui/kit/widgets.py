"""Small widgets that keep users' text as text and take their colours from the theme."""

import html
from collections.abc import Iterable
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QIcon
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from terminal.core.resources import resource
from terminal.core.text import Message, named
from terminal.core.violations import Violation
from terminal.ui.kit.theme import Token


def set_tone(widget: QWidget, tone: Token | None, *, solid: bool = False) -> None:
    """Colours a label's text, a field's border or a button. `solid` fills it."""
    name = tone.value if tone else ""
    if (widget.property("tone") or "", bool(widget.property("solid"))) != (name, solid):
        widget.setProperty("tone", name)
        widget.setProperty("solid", solid)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        widget.update()


def tooltip(text: object) -> str:
    """Qt guesses whether a tooltip is HTML, so it is always made so, and escaped."""
    escaped = html.escape(str(text or "")).replace("\n", "<br>")
    return f"<qt>{escaped}</qt>" if escaped else ""


def icon(name: str) -> QIcon:
    return QIcon(str(resource("icons", f"{name}.svg")))


def row(*widgets: QWidget | None, margin: int = 0) -> QHBoxLayout:
    """Side by side. None is a gap that stretches."""
    layout = QHBoxLayout()
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(5)
    for widget in widgets:
        if widget is None:
            layout.addStretch()
        else:
            layout.addWidget(widget)
    return layout


def button(action: QAction, text: str = "", tone: Token | None = None) -> QPushButton:
    """A button for a bound command, enabled and checked as the command is."""
    made = QPushButton(text or action.text())
    made.setAccessibleName(action.text())
    made.setAutoDefault(False)
    made.setCheckable(action.isCheckable())
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    set_tone(made, tone)

    def follow() -> None:
        made.setEnabled(action.isEnabled())
        made.setChecked(action.isChecked())
        made.setToolTip(action.toolTip())

    follow()
    action.changed.connect(follow)
    made.clicked.connect(action.trigger)
    return made


class Label(QLabel):
    def __init__(
        self,
        text: str | Message = "",
        tone: Token | None = None,
        *,
        size: Literal["small", "normal", "large"] = "normal",
        bold: bool = False,
        wrap: bool = False,
    ) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setProperty("scale", size)
        self.setProperty("bold", bold)
        self.setProperty("tone", tone.value if tone else "")
        self.setText(str(text))

    def say(self, text: str | Message, tone: Token | None = None, *, solid: bool = False) -> None:
        """Costs next to nothing when nothing changes."""
        self.setText(str(text))
        set_tone(self, tone, solid=solid)


class ViolationsView(QWidget):
    """Why something is refused, or warned of: each message with its rule. Hidden when empty."""

    def __init__(self) -> None:
        super().__init__()
        self.violations: tuple[Violation, ...] = ()
        self.warnings: tuple[Violation, ...] = ()
        self._lines = QVBoxLayout(self)
        self._lines.setContentsMargins(0, 0, 0, 0)
        self._lines.setSpacing(2)
        self.hide()

    def set_violations(
        self, violations: Iterable[Violation], warnings: Iterable[Violation] = ()
    ) -> None:
        shown = tuple(violations), tuple(warnings)
        if shown == (self.violations, self.warnings):
            return
        self.violations, self.warnings = shown
        for label in self.findChildren(Label):
            label.setParent(None)
        for sign, tone, found in (("✕", Token.ERROR, shown[0]), ("⚠", Token.WARNING, shown[1])):
            for violation in found:
                self._lines.addWidget(Label(f"{sign} {violation.message}", tone, wrap=True))
                self._lines.addWidget(
                    Label(named(violation.rule), Token.MUTED, size="small", wrap=True)
                )
        self.setAccessibleName(self.text())
        self.setVisible(any(shown))

    def text(self) -> str:
        return "\n".join(map(str, self.violations + self.warnings))
