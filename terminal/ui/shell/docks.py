"""The docked panels. Each is built when it is first shown."""

import logging
from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any

import PySide6QtAds as ads  # type: ignore[import-untyped]
from PySide6.QtCore import QByteArray, QObject, Qt
from PySide6.QtGui import QAction, QGuiApplication, QShowEvent
from PySide6.QtWidgets import QApplication, QScrollArea, QWidget

from terminal.core.text import tr
from terminal.ui.kit import Label, Panel, PanelSpec, Token, Workbench, icon, short_symbol

Layout = dict[str, Any]  # `docks`: the docking library's XML. `panels`: each panel's state, by id.

_FLAGS = {
    "DisableStylesheet": True,
    "FocusHighlighting": True,
    "OpaqueSplitterResize": True,
    "XmlCompressionEnabled": False,
    "DockAreaHasCloseButton": False,
    "DockAreaDynamicTabsMenuButtonVisibility": True,
    "DockAreaHideDisabledButtons": True,
    "MiddleMouseButtonClosesTab": True,
    "EqualSplitOnInsertion": True,
    "DisableTabTextEliding": True,
}
_ICONS = {"TabCloseIcon": "close", "DockAreaMenuIcon": "down", "DockAreaUndockIcon": "float"}
_MOST_OF_A_KIND = 24
_TALL = 400  # pixels

_log = logging.getLogger(__name__)


class Slot(QScrollArea):
    """A panel's place in the window. It outlives the panels that workspaces put in it."""

    def __init__(self, bench: Workbench, spec: PanelSpec, dock: Any) -> None:
        super().__init__(widgetResizable=True)
        self.spec, self.dock = spec, dock
        self.panel: Panel | None = None
        self.paused = False  # it is shown only in passing, so its panel is not wanted yet
        self._bench = bench
        self._state: Mapping[str, Any] = {}
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def state(self) -> Mapping[str, Any]:
        return self.panel.save_state() if self.panel else self._state

    def reset(self, state: Mapping[str, Any]) -> None:
        if old := self.takeWidget():
            old.hide()
            old.setParent(self)
            old.deleteLater()
        self.panel, self._state = None, state
        self._entitle()

    def build(self) -> Panel | None:
        if self.panel:
            return self.panel
        if not self.spec.available(self._bench.desk):
            self._explain(tr("This panel opens once the exchange offers it to you."))
            return None
        try:
            self.panel = panel = self.spec.factory(self._bench)
        except Exception as error:
            self._bench.desk.recorder.report(error)
            self._explain(tr("This panel could not be opened. The log file has the details."))
            return None
        try:
            panel.restore_state(self._state)
        except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError):
            _log.warning("The saved state of %s is unusable", self.spec.name, exc_info=True)
        panel.setAccessibleName(str(self.spec.title))
        panel.product_changed.connect(self._entitle)
        panel.pinned_changed.connect(self._entitle)
        self.setWidget(panel)
        panel.show()
        self._entitle()
        return panel

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not self.paused and not self.dock.dockManager().isRestoringState():
            self.build()

    def _explain(self, text: str) -> None:
        label = Label(text, Token.MUTED, wrap=True)
        label.setMargin(16)
        label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setWidget(label)

    def _entitle(self) -> None:
        pinned = (
            self.panel.pinned and self.panel.symbol if self.panel else self._state.get("symbol")
        )
        suffix = f" · {short_symbol(pinned)}" if isinstance(pinned, str) else ""
        self.dock.setWindowTitle(f"{self.spec.title}{suffix}")


class Docks(QObject):
    def __init__(self, bench: Workbench, specs: Iterable[PanelSpec], parent: QWidget) -> None:
        super().__init__(parent)
        for flag, on in _FLAGS.items():
            ads.CDockManager.setConfigFlag(getattr(ads.CDockManager.eConfigFlag, flag), on)
        for role, name in _ICONS.items():
            ads.CDockManager.iconProvider().registerCustomIcon(getattr(ads, role), icon(name))
        self.manager = ads.CDockManager(parent)
        self.specs = {spec.name: spec for spec in specs}
        self.slots: dict[str, Slot] = {}  # by id: `ladder`, `ladder#2`
        self._bench = bench
        self._signed_in: object = None
        self.manager.floatingWidgetCreated.connect(self._floated)
        bench.commands.added.connect(self._command_added)
        bench.frame.connect(self._follow_rights)
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.screenRemoved.connect(self.rescue)

    def offered(self) -> list[PanelSpec]:
        return [spec for spec in self.specs.values() if spec.available(self._bench.desk)]

    def knows(self, id: str) -> bool:
        return id.partition("#")[0] in self.specs

    def opened(self) -> dict[str, Slot]:
        return {id: slot for id, slot in self.slots.items() if not slot.dock.isClosed()}

    def open(self, name: str, state: Mapping[str, Any], *, another: bool = False) -> Panel | None:
        """A kind that allows many gets one more, unless one is open in just this state."""
        spec = self.specs.get(name)
        if spec is None or not spec.available(self._bench.desk):
            return None
        kin = [slot for slot in self.opened().values() if slot.spec is spec]
        fitting = [slot for slot in kin if all(slot.state().get(k) == state[k] for k in state)]
        if kin and (not spec.many or len(kin) >= _MOST_OF_A_KIND):
            slot = kin[-1]
        elif fitting and not another:
            slot = next((slot for slot in fitting if slot.isVisible()), fitting[0])
        else:
            slot = self._place(spec, kin)
        self._raise(slot)
        if (panel := slot.build()) and state:
            panel.restore_state(state)
        self._focus(slot)
        return panel

    def focused(self) -> Slot | None:
        dock = self.manager.focusedDockWidget()
        return self.opened().get(dock.objectName()) if dock else None

    def focus_next(self, step: int) -> None:
        if slots := list(self.opened().values()):
            now = self.focused()
            slot = slots[(slots.index(now) + step) % len(slots) if now else 0]
            self._raise(slot)
            self._focus(slot)

    def close_focused(self) -> None:
        if slot := self.focused():
            slot.dock.toggleView(False)

    def float_focused(self) -> None:
        if slot := self.focused():
            slot.dock.setFloating()

    def save(self) -> Layout:
        return {
            "docks": bytes(self.manager.saveState().data()).decode(),
            "panels": {id: slot.state() for id, slot in self.opened().items()},
        }

    def restore(self, layout: object) -> bool:
        """Whether it could be read."""
        match layout:
            case {"docks": str(docks), "panels": dict(panels)}:
                states = {id: s for id, s in panels.items() if self.knows(id) and type(s) is dict}
            case _:
                return False
        for id in states.keys() - self.slots.keys():
            slot = self._slot(id)
            slot.paused = True
            self.manager.addDockWidget(ads.RightDockWidgetArea, slot.dock)
            slot.paused = False
        if not self.manager.restoreState(QByteArray(docks.encode(errors="replace"))):
            return False
        for id, slot in self.slots.items():
            slot.reset(states.get(id, {}))
        self._signed_in = None
        self._follow_rights()
        self.rescue()
        return True

    def rescue(self) -> None:
        """Brings floating panels whose monitor has gone to the main window's."""
        home = self.manager.window().screen().availableGeometry()
        for floating in self.manager.floatingWidgets():
            frame = floating.frameGeometry()
            grip = frame.adjusted(frame.width() // 3, 0, -frame.width() // 3, 30 - frame.height())
            if not any(s.availableGeometry().intersects(grip) for s in QGuiApplication.screens()):
                floating.resize(floating.size().boundedTo(home.size()))
                floating.move(home.center() - floating.rect().center())

    def _slot(self, id: str) -> Slot:
        if id not in self.slots:
            spec = self.specs[id.partition("#")[0]]
            dock = ads.CDockWidget(self.manager, str(spec.title))
            dock.setObjectName(id)
            self.slots[id] = slot = Slot(self._bench, spec, dock)
            dock.setWidget(slot, ads.CDockWidget.eInsertMode.ForceNoScrollArea)
            dock.tabWidget().findChild(ads.CElidingLabel).setTextFormat(Qt.TextFormat.PlainText)
        return self.slots[id]

    def _place(self, spec: PanelSpec, kin: list[Slot]) -> Slot:
        """Beside another of its kind, or else as a tab in the roomiest place."""
        ids = (f"{spec.name}#{n}" if n > 1 else spec.name for n in count(1))
        taken = self.opened()
        id = next(id for id in ids if id not in taken)
        known, slot = id in self.slots, self._slot(id)
        if spec.many:
            slot.reset({})
        if known and not kin and slot.dock.dockAreaWidget():
            return slot  # it goes back to where it was closed
        areas = self.manager.openedDockAreas()
        if kin:
            area = kin[-1].dock.dockAreaWidget()
            self.manager.addDockWidget(ads.RightDockWidgetArea, slot.dock, area)
        elif areas:
            roomiest = max(areas, key=lambda area: _room(area, spec))
            self.manager.addDockWidgetTabToArea(slot.dock, roomiest)
        else:
            self.manager.addDockWidget(ads.CenterDockWidgetArea, slot.dock)
        return slot

    def _raise(self, slot: Slot) -> None:
        slot.dock.toggleView(True)
        slot.dock.setAsCurrentTab()

    def _focus(self, slot: Slot) -> None:
        slot.window().activateWindow()
        self.manager.setDockWidgetFocused(slot.dock)
        panel, focus = slot.build(), QApplication.focusWidget()
        if panel and not (focus and panel.isAncestorOf(focus)):
            _first_field(panel).setFocus(Qt.FocusReason.ShortcutFocusReason)

    def _follow_rights(self) -> None:
        link = self._bench.desk.link
        welcome = link.welcome if link.is_up else None
        signed_in = (welcome.user, welcome.routes, len(self._bench.accounts)) if welcome else ()
        if signed_in != self._signed_in:
            self._signed_in = signed_in
            for slot in self.opened().values():
                if welcome and not slot.spec.available(self._bench.desk):
                    slot.dock.toggleView(False)
                elif slot.isVisible():
                    slot.build()

    def _floated(self, floating: QWidget) -> None:
        floating.addActions([binding.trigger for binding in self._bench.commands.reachable()])

    def _command_added(self, trigger: QAction) -> None:
        for floating in self.manager.floatingWidgets():
            floating.addAction(trigger)


def _room(area: QWidget, spec: PanelSpec) -> tuple[int, int]:
    if spec.tall:
        return area.width() * area.height() if area.height() >= _TALL else 0, area.height()
    return area.width() // 50, area.height()


def _first_field(panel: Panel) -> QWidget:
    """A panel says where the focus goes by its focus proxy; otherwise it goes to its table."""
    if panel.focusProxy() or panel.focusPolicy() is not Qt.FocusPolicy.NoFocus:
        return panel
    children = [child for child in panel.findChildren(QWidget) if child.isVisible()]
    fields = [child for child in children if child.focusPolicy() & Qt.FocusPolicy.TabFocus]
    return next((f for f in fields if f.inherits("QTableView")), fields[0] if fields else panel)
