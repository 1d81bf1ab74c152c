"""The kill switch and reduce-only mode, which are always in sight."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from terminal.core.text import Message, tr
from terminal.desk.limits import Mode
from terminal.ui.kit import Action, Menu, Token, Workbench, button, row, set_tone

KILL = Action(
    "mode.kill",
    Message("Kill switch: cancel everything and block new orders"),
    "Ctrl+Shift+K",
    Menu.TRADE,
    urgent=True,
)
REDUCE_ONLY = Action("mode.reduce-only", Message("Reduce-only mode"), menu=Menu.TRADE)
RELEASE = Action("mode.release", Message("Return to normal trading…"), menu=Menu.TRADE)
RETRY = Action("link.retry", Message("Reconnect now"), menu=Menu.FILE)


class ModeSwitches(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._controls = bench, bench.desk.controls
        add, controls = bench.commands.add, self._controls
        # A second press kills again. It never releases, so a double click is safe.
        kill = add(KILL, lambda: bench.refused(controls.set_mode(Mode.KILLED)))
        reduce_only = add(
            REDUCE_ONLY, self._toggle_reduce_only, checked=lambda: controls.mode is Mode.REDUCE_ONLY
        )
        add(
            RELEASE,
            lambda: self._loosen(Mode.NORMAL),
            enabled=lambda: controls.mode is not Mode.NORMAL,
        )
        self.reduce_only = button(reduce_only, tr("Reduce only"))
        self.kill = button(kill, tr("Kill switch"), Token.ERROR)
        for switch in (self.reduce_only, self.kill):
            switch.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # Space belongs to the ladder
        self.setLayout(row(self.reduce_only, self.kill))
        bench.frame.connect(self._refresh)

    def _refresh(self) -> None:
        mode = self._controls.mode
        self.kill.setText(tr("KILLED") if mode is Mode.KILLED else tr("Kill switch"))
        set_tone(self.kill, Token.ERROR, solid=mode is Mode.KILLED)
        set_tone(self.reduce_only, Token.WARNING if mode is Mode.REDUCE_ONLY else None)

    async def _toggle_reduce_only(self) -> None:
        if self._controls.mode is Mode.NORMAL:
            self._bench.refused(self._controls.set_mode(Mode.REDUCE_ONLY))
        else:
            killed = self._controls.mode is Mode.KILLED
            await self._loosen(Mode.REDUCE_ONLY if killed else Mode.NORMAL)

    async def _loosen(self, mode: Mode) -> None:
        bench, image = self._bench, self._bench.desk.state.image
        asked_of = image.mode, image.mode_since
        if image.mode is Mode.KILLED:
            text = (
                tr("New orders can be sent again. Cancelled orders stay cancelled.")
                if mode is Mode.NORMAL
                else tr("Orders that reduce a position can be sent again.")
            )
            choices = [tr("Release"), tr("Keep it on")]
            if await bench.ask(tr("Release the kill switch?"), text, choices, default=1) != 0:
                return
        supervisor, image = await bench.supervisor(), bench.desk.state.image
        if supervisor and asked_of == (image.mode, image.mode_since):  # not killed again meanwhile
            bench.refused(self._controls.set_mode(mode, supervisor))
