"""Finds any command or product by a few letters of its name."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QDialog, QLineEdit, QVBoxLayout, QWidget

from terminal.core.text import Message, named, tr
from terminal.ui.kit import Column, Kind, Table, Token, Workbench, carried
from terminal.venues.registry import spelling

_MOVES = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


@dataclass(frozen=True, slots=True, eq=False)
class Entry:
    title: str
    hint: str
    run: Callable[[], object]
    names: tuple[str, ...] = ()  # others that find it


def command_entries(bench: Workbench, focus: QWidget | None) -> list[Entry]:
    commands = bench.commands
    commands.update()
    return [
        Entry(
            str(b.action.title),
            commands.key_text(b.action.id),
            b.trigger.trigger,
            (b.action.title.template,),
        )
        for b in commands.reachable(focus)
        if b.trigger.isEnabled()
    ]


def product_entries(bench: Workbench) -> list[Entry]:
    return [
        Entry(
            f"{c.symbol}   {named(c.name)}",
            "",
            partial(bench.set_symbol, c.symbol),
            (c.product, c.name, *c.aliases),
        )
        for c in carried(bench.desk)
    ]


def _choose(bench: Workbench, prompt: str, entries: list[Entry]) -> None:
    """Opens before it returns, so that letters typed ahead never reach a ladder as commands."""
    palette = Palette(bench, prompt, entries)
    accepted = bench.show(palette)

    async def run() -> None:
        if await accepted and (entry := palette.table.current()):
            entry.run()

    bench.spawn(run())


class Palette(QDialog):
    def __init__(self, bench: Workbench, prompt: str, entries: list[Entry]) -> None:
        super().__init__()
        self._entries = {e: [spelling(name) for name in (e.title, *e.names)] for e in entries}
        self.setWindowTitle(prompt)
        self.resize(bench.theme.font_size * 46, bench.theme.font_size * 33)
        self.setWindowFlags(Qt.WindowType.Popup)  # it takes the keyboard at once
        self.setObjectName("palette")
        if window := QApplication.activeWindow() or bench.window:
            place = self.rect()
            place.moveCenter(window.geometry().center())
            self.move(place.left(), window.geometry().top() + 60)
        self.field = QLineEdit(placeholderText=prompt, maxLength=100)
        self.field.setAccessibleName(prompt)
        columns: list[Column[Entry]] = [
            Column(Message("Name"), lambda entry: entry.title, stretch=True),
            Column(Message("Key"), lambda e: e.hint, Kind.NUMBER, tone=lambda e: Token.MUTED),
        ]
        empty = Message("Nothing has that name.")
        self.table = Table(
            bench, columns, key=id, name=Message("Matches"), empty=empty, toolbar=False
        )
        self.table.view.horizontalHeader().hide()
        self.table.view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.table.view.setSelectionMode(self.table.view.SelectionMode.SingleSelection)
        lines = QVBoxLayout(self)
        lines.setContentsMargins(8, 8, 8, 8)
        lines.addWidget(self.field)
        lines.addWidget(self.table)
        self.field.installEventFilter(self)
        self.field.textChanged.connect(self._search)
        self.field.returnPressed.connect(self.accept)
        self.table.clicked.connect(self.accept)
        self.field.setFocus()
        self._search("")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        pressed = isinstance(event, QKeyEvent) and event.type() is QEvent.Type.KeyPress
        if pressed and isinstance(event, QKeyEvent) and event.key() in _MOVES:
            self.table.view.keyPressEvent(event)
            return True
        return False

    def _search(self, text: str) -> None:
        whole, words, names = spelling(text), list(map(spelling, text.split())), self._entries
        found = [e for e in names if all(any(w in name for name in names[e]) for w in words)]
        found.sort(key=lambda e: (whole not in names[e], not names[e][0].startswith(whole)))
        self.table.set_rows(found)
        self.table.select(*map(id, found[:1]))


def find_command(bench: Workbench) -> None:
    entries = command_entries(bench, QApplication.focusWidget()) + product_entries(bench)
    _choose(bench, tr("Find a command or a product"), entries)


def find_product(bench: Workbench) -> None:
    _choose(bench, tr("Find a product"), product_entries(bench))


def find_account(bench: Workbench) -> None:
    entries = [
        Entry(f"{a.id}   {a.name}", "", partial(bench.set_account, a.id), (a.id,))
        for a in bench.accounts
    ]
    _choose(bench, tr("Find an account"), entries)
