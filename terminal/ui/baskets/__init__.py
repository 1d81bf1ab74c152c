"""Baskets: orders from a spreadsheet, checked together and sent together."""

from terminal.core.text import Message
from terminal.ui.baskets import actions
from terminal.ui.kit import PanelSpec, lazy

PANELS = (
    PanelSpec(
        "basket",
        Message("Basket"),
        lazy("terminal.ui.baskets.panel:BasketPanel"),
        actions=actions.BASKET,
    ),
)
