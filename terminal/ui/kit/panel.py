"""A docked panel, and how a feature describes one to the window."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from pkgutil import resolve_name
from typing import Any, ClassVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QToolButton, QVBoxLayout, QWidget

from terminal.core.contracts import Contract
from terminal.core.text import Message, tr
from terminal.desk.desk import Desk
from terminal.ui.kit.commands import Action, Handler, Test
from terminal.ui.kit.pickers import ProductPicker
from terminal.ui.kit.table import Table
from terminal.ui.kit.widgets import icon, row, tooltip
from terminal.ui.kit.workbench import Workbench


class Panel(QWidget):
    """Add widgets to `body`. `symbol` follows the current product unless the panel is pinned."""

    follows_prices: ClassVar[bool] = False  # also refresh when prices move, and every second

    product_changed = Signal(str)
    pinned_changed = Signal(bool)

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.bench, self.desk = bench, bench.desk
        self.symbol, self.pinned = bench.symbol, False
        self.body = QVBoxLayout(self)
        self.body.setContentsMargins(0, 0, 0, 0)
        self.body.setSpacing(0)
        self._shown: object = None
        bench.frame.connect(self.catch_up)
        bench.themed.connect(self.invalidate)
        bench.account_changed.connect(self.invalidate)
        bench.symbol_changed.connect(self._follow)

    @property
    def contract(self) -> Contract:
        return self.desk.venues.contract(self.symbol)

    def refresh(self) -> None:
        """Brings the widgets up to date with the desk."""

    def stamp(self) -> object:
        """Whatever `refresh` depends on: it is called when this changes."""
        desk = self.desk
        if not self.follows_prices:
            return desk.state.version, desk.link.state
        return desk.state.version, desk.link.state, desk.prices.version, desk.clock.now().second

    def invalidate(self) -> None:
        """Asks for a refresh in the next frame."""
        self._shown = None

    def catch_up(self) -> None:
        if self.isVisible() and (stamp := self.stamp()) != self._shown:
            self._shown = stamp
            self.refresh()

    def bind(
        self,
        action: Action,
        handler: Handler,
        *,
        enabled: Test | None = None,
        checked: Test | None = None,
    ) -> QAction:
        """A command whose key works while the focus is in this panel."""
        commands = self.bench.commands
        return commands.add(action, handler, enabled=enabled, checked=checked, within=self)

    def choose_symbol(self, symbol: str) -> None:
        """Changes this panel's product and, unless it is pinned, that of all linked panels."""
        self._show_symbol(symbol)
        if not self.pinned:
            self.bench.set_symbol(symbol)

    def set_pinned(self, pinned: bool) -> None:
        if pinned != self.pinned:
            self.pinned = pinned
            self._follow(self.bench.symbol)
            self.pinned_changed.emit(pinned)

    def product_bar(self) -> QWidget:
        """A product picker and a pin, for a panel that shows one product."""
        picker = ProductPicker(self.bench, self.symbol)
        picker.picked.connect(self.choose_symbol)
        self.product_changed.connect(picker.set_symbol)
        pin = QToolButton(autoRaise=True)
        pin.setIcon(icon("pin"))
        pin.setCheckable(True)
        pin.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        pin.setAccessibleName(tr("Pin this product"))
        pin.setToolTip(tooltip(tr("Keep this product when another is chosen elsewhere")))
        pin.toggled.connect(self.set_pinned)
        self.pinned_changed.connect(pin.setChecked)
        bar = QWidget()
        bar.setLayout(row(picker, pin))
        return bar

    def save_state(self) -> dict[str, Any]:
        """What a workspace keeps, as JSON. Extend it: this has the pin and the tables' columns."""
        tables = {table.objectName(): table.save_state() for table in self.findChildren(Table)}
        return {"tables": tables} | ({"symbol": self.symbol} if self.pinned else {})

    def restore_state(self, state: Mapping[str, Any]) -> None:
        """Takes what `save_state` gave, or `open_panel`'s arguments. A `symbol` pins the panel."""
        if self.desk.venues.find(symbol := str(state.get("symbol"))):
            self.set_pinned(True)
            self._show_symbol(symbol)
        for table in self.findChildren(Table):
            if saved := state.get("tables", {}).get(table.objectName()):
                table.restore_state(saved)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.catch_up()

    def _follow(self, symbol: str) -> None:
        if not self.pinned:
            self._show_symbol(symbol)

    def _show_symbol(self, symbol: str) -> None:
        if symbol != self.symbol:
            self.symbol = symbol
            self.invalidate()
            self.product_changed.emit(symbol)


class Group(Enum):
    """The sections of the Panels menu."""

    MARKET = auto()
    TRADING = auto()
    RISK = auto()
    CLEARING = auto()
    GENERAL = auto()


@dataclass(frozen=True, slots=True)
class PanelSpec:
    name: str  # as workspaces and `open_panel` know it
    title: Message
    factory: Callable[[Workbench], Panel]  # called when the panel is first shown
    group: Group = Group.TRADING
    many: bool = False
    available: Callable[[Desk], bool] = lambda desk: True  # asked once signed in
    key: str = ""  # the default key that shows it
    actions: tuple[Action, ...] = ()  # the commands that it binds
    tall: bool = False  # it needs height more than width


def lazy(name: str) -> Callable[[Workbench], Panel]:
    """A factory that imports `package.module:Class` only when the panel is wanted."""

    def build(bench: Workbench) -> Panel:
        panel: Panel = resolve_name(name)(bench)
        return panel

    return build
