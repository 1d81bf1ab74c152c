"""Named arrangements of panels: the ready-made ones, the user's own, and the one last used."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QComboBox

from terminal.core.accounts import Role
from terminal.core.contracts import venue_of
from terminal.core.text import Message, tr
from terminal.desk.notes import Severity
from terminal.files.values import tidy
from terminal.ui.kit import Action, FormDialog, Menu, Workbench
from terminal.ui.shell.docks import Docks
from terminal.ui.shell.layouts import TITLES, ready_made

SAVE = Action("saved.save", Message("Save this workspace as…"), menu=Menu.WORKSPACE)
DELETE = Action("saved.delete", Message("Delete a workspace…"), menu=Menu.WORKSPACE)

_LONGEST_NAME = 60


class Workspaces:
    def __init__(self, bench: Workbench, docks: Docks) -> None:
        self._bench, self._docks, self._settings = bench, docks, bench.settings
        for number, (name, title) in enumerate(TITLES.items(), 1):
            text = Message("Workspace: {name}", name=title)
            action = Action(f"workspace.{name}", text, f"Ctrl+Alt+{number}", Menu.WORKSPACE)
            bench.commands.add(action, partial(self.open_ready_made, name))
        bench.commands.add(SAVE, self._ask_name)
        bench.commands.add(DELETE, self._ask_which, enabled=self.saved)
        for name in self.saved():
            self._offer(name)

    def saved(self) -> dict[str, Any]:
        return self._settings.get("workspaces", dict[str, Any]())

    def resume(self) -> None:
        """Opens the panels as they were left."""
        if not self._docks.restore(self._settings.get("layout", dict[str, Any]())):
            clerical = self._bench.desk.user.role is Role.BACK_OFFICE
            self.open_ready_made("back-office" if clerical else next(iter(TITLES)))

    def remember(self) -> None:
        self._settings.set("layout", self._docks.save())

    def open_ready_made(self, name: str) -> None:
        width = self._docks.manager.window().width()
        layout, symbol = ready_made(name, width, self._docks.knows, self._nearest)
        if symbol and venue_of(symbol) != venue_of(self._bench.symbol):
            self._bench.set_symbol(symbol)
        self._docks.restore(layout)

    def open(self, name: str) -> None:
        if not self._docks.restore(self.saved().get(name)):
            text = Message("The workspace “{name}” is damaged, and cannot be opened.", name=name)
            self._bench.tell(text, Severity.ERROR)

    def save(self, name: str) -> None:
        if name not in self.saved():
            self._offer(name)
        self._settings.set("workspaces", self.saved() | {name: self._docks.save()})
        self._bench.tell(Message("The workspace “{name}” is saved.", name=name))

    def delete(self, name: str) -> None:
        self._settings.set("workspaces", {k: v for k, v in self.saved().items() if k != name})
        self._bench.commands.remove(f"own.{name}")

    def _nearest(self, product: str) -> str | None:
        desk = self._bench.desk
        if not product or not desk.link.to(product):
            return None
        listed = desk.venues[product].contracts(desk.clock.now())
        return next((c.symbol for c in listed if f"{c.venue}:{c.product}" == product), None)

    def _offer(self, name: str) -> None:
        title = Message("Workspace: {name}", name=name)
        action = Action(f"own.{name}", title, menu=Menu.WORKSPACE)
        self._bench.commands.add(action, partial(self.open, name))

    async def _ask_name(self) -> None:
        title = tr("Save this workspace")
        name = tidy(await self._bench.prompt(title, tr("Name")) or "")[:_LONGEST_NAME]
        if name in self.saved():
            text = tr("There is a workspace called “{name}” already.", name=name)
            if await self._bench.ask(title, text, [tr("Replace it"), tr("Cancel")]) != 0:
                return
        if name:
            self.save(name)

    async def _ask_which(self) -> None:
        dialog, names = FormDialog(tr("Delete a workspace"), tr("Delete")), QComboBox()
        names.addItems(list(self.saved()))
        dialog.add(tr("Name"), names)
        if await self._bench.show(dialog):
            self.delete(names.currentText())
