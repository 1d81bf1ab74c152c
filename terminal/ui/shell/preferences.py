"""The View menu: the theme, the size of the text, the clock's zone, language and alerts."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout

from terminal.core.text import LANGUAGES, Message, tr
from terminal.ui.kit import Action, FormDialog, Label, Menu, Theme, Token, Workbench
from terminal.ui.kit.theme import FONT_SIZES
from terminal.ui.shell import alerts

LIGHT = Action("theme.light", Message("Light theme"), menu=Menu.VIEW)
BUY_RED = Action("theme.buy-red", Message("Red for buying, blue for selling"), menu=Menu.VIEW)
LARGER = Action("text.larger", Message("Larger text"), "Ctrl+=", Menu.VIEW)
SMALLER = Action("text.smaller", Message("Smaller text"), "Ctrl+-", Menu.VIEW)
USUAL = Action("text.usual", Message("Text of the usual size"), "Ctrl+0", Menu.VIEW)
LOCAL_TIME = Action("time.local", Message("Times in this computer's zone"), menu=Menu.VIEW)
# In both languages, so that it can be found by someone who cannot read the one that is on.
LANGUAGE = Action("language.choose", Message("Language (言語)…"), menu=Menu.VIEW)
MUTE = Action("alert.mute", Message("Mute the sounds"), "Ctrl+M", Menu.VIEW)
ALERTS = Action("alert.choose", Message("Choose the alerts…"), menu=Menu.VIEW)


def install(bench: Workbench) -> None:
    add, settings = bench.commands.add, bench.settings

    def resize(size: int) -> None:
        if size in FONT_SIZES:
            bench.set_theme(replace(bench.theme, font_size=size))

    def flip(name: str) -> None:
        settings.set(name, not settings.get(name, False))
        bench.set_theme(bench.theme)

    add(
        LIGHT,
        lambda: bench.set_theme(replace(bench.theme, dark=not bench.theme.dark)),
        checked=lambda: not bench.theme.dark,
    )
    add(
        BUY_RED,
        lambda: bench.set_theme(replace(bench.theme, buy_red=not bench.theme.buy_red)),
        checked=lambda: bench.theme.buy_red,
    )
    add(LARGER, lambda: resize(bench.theme.font_size + 1))
    add(SMALLER, lambda: resize(bench.theme.font_size - 1))
    add(USUAL, lambda: resize(Theme().font_size))
    add(LOCAL_TIME, lambda: flip("local_time"), checked=lambda: settings.get("local_time", False))
    add(LANGUAGE, lambda: _choose_language(bench))
    add(MUTE, lambda: flip("muted"), checked=lambda: settings.get("muted", False))
    add(ALERTS, lambda: _choose_alerts(bench))


async def _choose_language(bench: Workbench) -> None:
    text = tr("It changes when Kawase is next started. The Japanese is machine-made.")
    dialog, choice = FormDialog(tr("Language"), tr("Save"), text), QComboBox()
    for code, name in {"": tr("The same as this computer's"), **LANGUAGES}.items():
        choice.addItem(name, code)
    choice.setCurrentIndex(max(0, choice.findData(bench.settings.get("language", ""))))
    dialog.add(tr("Language"), choice)
    if await bench.show(dialog):
        bench.settings.set("language", choice.currentData())


async def _choose_alerts(bench: Workbench) -> None:
    text = tr("Desktop notices come only while another program is in front.")
    dialog, grid, boxes = FormDialog(tr("Alerts"), tr("Save"), text), QGridLayout(), {}
    centred = Qt.AlignmentFlag.AlignCenter
    for across, title in enumerate(alerts.WAYS.values(), 1):
        grid.addWidget(Label(title, Token.MUTED), 0, across, centred)
    for down, (topic, kind) in enumerate(alerts.KINDS.items(), 1):
        grid.addWidget(Label(kind), down, 0)
        for across, (way, title) in enumerate(alerts.WAYS.items(), 1):
            boxes[topic, way] = box = QCheckBox()
            box.setAccessibleName(f"{kind}: {title}")
            box.setChecked(alerts.wanted(bench.settings, topic, way))
            grid.addWidget(box, down, across, centred)
    dialog.form.addRow(grid)
    if await bench.show(dialog):
        for (topic, way), box in boxes.items():
            alerts.set_wanted(bench.settings, topic, way, box.isChecked())
