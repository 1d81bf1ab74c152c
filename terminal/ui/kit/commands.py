"""Named commands. Keys, menus, buttons and the palette all bind to these."""

from collections.abc import Callable, Coroutine, Iterable
from dataclasses import dataclass
from enum import Enum, auto
from inspect import iscoroutine
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

from terminal.core.text import Message
from terminal.files.settings import Settings
from terminal.ui.kit.widgets import tooltip

Handler = Callable[[], object]  # if it returns a coroutine, that is run in the background
Test = Callable[[], object]


class Menu(Enum):
    FILE = auto()
    TRADE = auto()
    PANELS = auto()
    WORKSPACE = auto()
    VIEW = auto()
    PRACTICE = auto()
    HELP = auto()


@dataclass(frozen=True, slots=True)
class Action:
    id: str  # `ladder.recentre`. A panel's commands share the part before the dot.
    title: Message
    key: str = ""  # the default, as in `Ctrl+Shift+K`
    menu: Menu | None = None
    urgent: bool = False  # its key works even while a dialog is open


@dataclass(frozen=True, slots=True)
class Binding:
    action: Action
    trigger: QAction
    enabled: Test | None
    checked: Test | None
    within: QWidget | None

    def update(self) -> None:
        if self.enabled:
            self.trigger.setEnabled(bool(self.enabled()))
        if self.checked:
            self.trigger.setChecked(bool(self.checked()))


class Commands(QObject):
    added = Signal(QAction)  # a global one

    def __init__(
        self, settings: Settings, spawn: Callable[[Coroutine[Any, Any, object]], object]
    ) -> None:
        super().__init__()
        self.actions: dict[str, Action] = {}
        self._settings, self._spawn = settings, spawn
        self._bindings: list[Binding] = []
        self._global: dict[str, Binding] = {}
        self._tested: dict[QWidget, list[Binding]] = {}  # those of each panel that can change

    def declare(self, actions: Iterable[Action]) -> None:
        """Lists a panel's commands, so that their keys can be seen and changed before it opens."""
        self.actions.update((action.id, action) for action in actions)

    def add(
        self,
        action: Action,
        handler: Handler,
        *,
        enabled: Test | None = None,
        checked: Test | None = None,
        within: QWidget | None = None,
    ) -> QAction:
        """Binds a command everywhere, or only while the focus is `within` a widget.

        `enabled` and `checked` are asked as often as every frame, so they must be cheap.
        """
        self.declare([action])
        trigger = QAction(str(action.title).replace("&", "&&"), within or self)
        trigger.setAutoRepeat(False)
        trigger.setCheckable(checked is not None)
        binding = Binding(action, trigger, enabled, checked, within)
        trigger.triggered.connect(lambda: self._fire(binding, handler))
        self._bindings.append(binding)
        self._give_key(binding)
        if within:
            trigger.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
            within.addAction(trigger)
            if enabled or checked:
                self._tested.setdefault(within, []).append(binding)
        else:
            self._global[action.id] = binding
            self.added.emit(trigger)
        return trigger

    def remove(self, id: str) -> None:
        """Withdraws a global command."""
        binding = self._global.pop(id)
        del self.actions[id]
        self._bindings.remove(binding)
        binding.trigger.setEnabled(False)
        binding.trigger.deleteLater()

    def __getitem__(self, id: str) -> QAction:
        """A global command."""
        return self._global[id].trigger

    def run(self, id: str, focus: QWidget | None = None) -> None:
        """Runs a command, if it is enabled. A panel's command needs that panel as `focus`."""
        binding = next(b for b in self.reachable(focus) if b.action.id == id)
        binding.update()
        binding.trigger.trigger()

    def reachable(self, focus: QWidget | None = None) -> list[Binding]:
        """The commands of the panel that has the focus, and then the global ones."""
        local = [
            binding
            for binding in self._alive()
            if binding.within and focus and binding.within.isAncestorOf(focus)
        ]
        return local + list(self._global.values())

    def update(self) -> None:
        for binding in self._alive():
            if (binding.enabled or binding.checked) and (
                binding.within is None or binding.within.isVisible()
            ):
                binding.update()

    def update_around(self, focus: QWidget | None) -> None:
        """Only the commands of the panel that has the focus."""
        for within, bindings in self._tested.items():
            if focus and isValid(within) and within.isAncestorOf(focus):
                for binding in bindings:
                    binding.update()

    def key(self, id: str) -> QKeySequence:
        chosen = self._settings.get("keys", dict[str, object]()).get(id)
        return QKeySequence(chosen if isinstance(chosen, str) else self.actions[id].key)

    def key_text(self, id: str) -> str:
        return self.key(id).toString(QKeySequence.SequenceFormat.NativeText)

    def is_global(self, id: str) -> bool:
        return id in self._global

    def conflicts(self, id: str, key: QKeySequence) -> list[Action]:
        """The other commands that this key would also mean, wherever `id` can be used."""
        return [
            other
            for other in self.actions.values()
            if other.id != id
            and not key.isEmpty()
            and self.key(other.id) == key
            and self._meet(id, other.id)
        ]

    def rebind(self, id: str, key: QKeySequence) -> None:
        """Gives a command a key, and takes it from any that it conflicts with."""
        keys = {other.id: "" for other in self.conflicts(id, key)} | {id: key.toString()}
        self._keep_keys(self._settings.get("keys", dict[str, object]()) | keys)

    def reset_keys(self) -> None:
        self._keep_keys({})

    def _meet(self, one: str, other: str) -> bool:
        scopes = {one.partition(".")[0], other.partition(".")[0]}
        if self.is_global(one) or self.is_global(other) or len(scopes) == 1:
            return True
        # Tables are in many panels, but one with a table command's default key stands in for it.
        default = self.actions[one].key
        return "table" in scopes and not (default and default == self.actions[other].key)

    def _keep_keys(self, keys: dict[str, Any]) -> None:
        self._settings.set("keys", keys)
        for binding in self._alive():
            self._give_key(binding)

    def _give_key(self, binding: Binding) -> None:
        action = binding.action
        binding.trigger.setShortcut(self.key(action.id))
        key = self.key_text(action.id)
        binding.trigger.setToolTip(tooltip(f"{action.title} ({key})" if key else action.title))

    def _alive(self) -> list[Binding]:
        self._bindings = [binding for binding in self._bindings if isValid(binding.trigger)]
        self._tested = {within: each for within, each in self._tested.items() if isValid(within)}
        return self._bindings

    def _fire(self, binding: Binding, handler: Handler) -> None:
        if (binding.enabled is None or binding.enabled()) and iscoroutine(work := handler()):
            self._spawn(work)
        if isValid(binding.trigger):
            binding.update()
