"""What every panel is built from.

A feature package exposes `PANELS: tuple[PanelSpec, ...]` and, if it has global commands,
`install(bench)`. It is listed in `terminal.ui.shell.features`.

    CANCEL = Action("orders.cancel", Message("Cancel the selected orders"), "Del")
    PANELS = (PanelSpec("orders", Message("Orders"), lazy("terminal.ui.trading.orders:Orders"),
                        actions=(CANCEL,)),)

    class Orders(Panel):
        def __init__(self, bench: Workbench) -> None:
            super().__init__(bench)
            columns = [Column(Message("Lots"), lambda o: f"{o.remaining:,}", kind=Kind.NUMBER)]
            self.table = Table(bench, columns, key=lambda o: o.id, name=Message("Orders"),
                               empty=Message("Orders appear here once they are sent."))
            cancel = self.bind(CANCEL, self.cancel, enabled=self.table.has_selection)
            self.table.toolbar.addWidget(button(cancel, tr("Cancel")))
            self.body.addWidget(self.table)

        def refresh(self) -> None:
            self.table.set_rows(self.desk.state.live.values())

- `Workbench` is all that panels share: the desk, the current product and account, and dialogs.
- `Panel.refresh` is called at most once a frame, and only while the panel shows and is out of date.
- Colours are `Token`s: `theme.colour(token)` to paint, `set_tone(widget, token)` for a label,
  field or button, and a column's `tone`.
- Whatever the user can do is an `Action`, so that it has a key and is in the palette.
"""

from terminal.core.contracts import short_symbol
from terminal.ui.kit.columns import Column, Kind
from terminal.ui.kit.commands import Action, Commands, Menu
from terminal.ui.kit.dialogs import FormDialog
from terminal.ui.kit.fields import LotsField, PriceField
from terminal.ui.kit.figures import average, split_price
from terminal.ui.kit.forms import CheckedForm, Choice, Fault
from terminal.ui.kit.panel import Group, Panel, PanelSpec, lazy
from terminal.ui.kit.pickers import AccountPicker, ProductPicker, carried
from terminal.ui.kit.table import Table
from terminal.ui.kit.theme import Theme, Token, side_token, sign_token
from terminal.ui.kit.widgets import Label, ViolationsView, button, icon, row, set_tone, tooltip
from terminal.ui.kit.workbench import Workbench

__all__ = [
    "AccountPicker",
    "Action",
    "CheckedForm",
    "Choice",
    "Column",
    "Commands",
    "Fault",
    "FormDialog",
    "Group",
    "Kind",
    "Label",
    "LotsField",
    "Menu",
    "Panel",
    "PanelSpec",
    "PriceField",
    "ProductPicker",
    "Table",
    "Theme",
    "Token",
    "ViolationsView",
    "Workbench",
    "average",
    "button",
    "carried",
    "icon",
    "lazy",
    "row",
    "set_tone",
    "short_symbol",
    "side_token",
    "sign_token",
    "split_price",
    "tooltip",
]
