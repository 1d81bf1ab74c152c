"""The exchange's notices."""

from terminal.core.text import Message
from terminal.ui.kit import Action, Group, PanelSpec, lazy

GIVE = Action("notices.give", Message("Have the practice exchange give a notice…"))

PANELS = (
    PanelSpec(
        "notices",
        Message("Exchange notices"),
        lazy("terminal.ui.notices.board:Notices"),
        Group.GENERAL,
        actions=(GIVE,),
    ),
)
