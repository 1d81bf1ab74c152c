"""The panels that belong to no line of business."""

from terminal.core.text import Message
from terminal.ui.kit import Group, PanelSpec, lazy
from terminal.ui.shell.price_alerts import REMOVE, AlertsPanel, PriceAlerts

PANELS = (
    PanelSpec(
        "messages",
        Message("Messages"),
        lazy("terminal.ui.shell.messages:MessagesPanel"),
        Group.GENERAL,
    ),
    PanelSpec("alerts", Message("Price alerts"), AlertsPanel, Group.GENERAL, actions=(REMOVE,)),
)

install = PriceAlerts
