"""The menu bar, filled from the named commands, and the commands that move between panels."""

from functools import partial

from PySide6.QtWidgets import QMenu, QMenuBar

from terminal import __version__
from terminal.core.text import Message, named, tr
from terminal.ui.kit import Action, Menu, PanelSpec, Workbench
from terminal.ui.kit.table import ACTIONS as TABLE_ACTIONS
from terminal.ui.shell import palette
from terminal.ui.shell.docks import Docks
from terminal.ui.shell.keys import KeysDialog

_TITLES = {
    Menu.FILE: Message("&File"),
    Menu.TRADE: Message("&Trade"),
    Menu.PANELS: Message("&Panels"),
    Menu.WORKSPACE: Message("&Workspace"),
    Menu.VIEW: Message("&View"),
    Menu.PRACTICE: Message("P&ractice"),
    Menu.HELP: Message("&Help"),
}
PALETTE = Action("help.palette", Message("Find a command…"), "Ctrl+K", Menu.HELP)
KEYS = Action("help.keys", Message("Keys…"), "F1", Menu.HELP)
ABOUT = Action("about.show", Message("About Kawase"), menu=Menu.HELP)
PRODUCT = Action("choose.product", Message("Choose the product…"), "Ctrl+P", Menu.TRADE)
ACCOUNT = Action("choose.account", Message("Choose the account…"), "Ctrl+Shift+A", Menu.TRADE)
NEXT = Action("dock.next", Message("Next panel"), "Ctrl+Tab", Menu.WORKSPACE)
PREVIOUS = Action("dock.previous", Message("Previous panel"), "Ctrl+Shift+Tab", Menu.WORKSPACE)
FLOAT = Action("dock.float", Message("Float this panel"), menu=Menu.WORKSPACE)
CLOSE = Action("dock.close", Message("Close this panel"), "Ctrl+W", Menu.WORKSPACE)


def install(bench: Workbench, docks: Docks) -> None:
    add = bench.commands.add
    bench.commands.declare(TABLE_ACTIONS)
    for spec in docks.specs.values():
        _add_panel(bench, docks, spec)
    add(PRODUCT, partial(palette.find_product, bench))
    add(ACCOUNT, partial(palette.find_account, bench))
    add(NEXT, partial(docks.focus_next, 1))
    add(PREVIOUS, partial(docks.focus_next, -1))
    add(FLOAT, docks.float_focused)
    add(CLOSE, docks.close_focused)
    add(PALETTE, partial(palette.find_command, bench))
    add(KEYS, lambda: bench.show(KeysDialog(bench, docks.specs.values())))
    add(ABOUT, partial(_about, bench))


def _add_panel(bench: Workbench, docks: Docks, spec: PanelSpec) -> None:
    commands, offered = bench.commands, partial(spec.available, bench.desk)
    commands.declare(spec.actions)
    show = Action(f"panel.{spec.name}", spec.title, spec.key, Menu.PANELS)
    commands.add(show, partial(docks.open, spec.name, {}), enabled=offered)
    if spec.many:
        title = Message("New panel: {name}", name=spec.title)
        another = Action(f"another.{spec.name}", title, menu=Menu.PANELS)
        commands.add(another, partial(docks.open, spec.name, {}, another=True), enabled=offered)


async def _about(bench: Workbench) -> None:
    rulebooks = "\n\n".join(
        f"{named(venue.name)}\n{named(venue.edition)}" for venue in bench.desk.venues
    )
    text = tr("Free software under the MIT licence. It follows these rulebooks:")
    await bench.ask(f"Kawase {__version__}", f"{text}\n\n{rulebooks}", [tr("Close")])


class MenuBar(QMenuBar):
    """A menu is filled as it opens. Commands that share the start of their ids stand together."""

    def __init__(self, bench: Workbench, docks: Docks) -> None:
        super().__init__()
        self._bench, self._docks = bench, docks
        self.setNativeMenuBar(False)
        self.menus = {kind: self.addMenu(str(title)) for kind, title in _TITLES.items()}
        for kind, menu in self.menus.items():
            menu.aboutToShow.connect(partial(self._fill, kind, menu))

    def _fill(self, kind: Menu, menu: QMenu) -> None:
        commands = self._bench.commands
        commands.update()
        sections: dict[tuple[int, str], list[Action]] = {}
        for action in (binding.action for binding in commands.reachable()):
            unoffered = kind is Menu.PANELS and not commands[action.id].isEnabled()
            if action.menu is kind and not unoffered:
                sections.setdefault(self._section(action), []).append(action)
        menu.clear()
        for section in sorted(sections, key=lambda section: section[0]):
            menu.addSeparator()
            menu.addActions([commands[action.id] for action in sections[section]])

    def _section(self, action: Action) -> tuple[int, str]:
        start, _, name = action.id.partition(".")
        if start == "panel":
            return self._docks.specs[name].group.value, start
        return {"workspace": -2, "own": -1, "another": 99, "window": 99}.get(start, 0), start
