"""The market maker's panel."""

from terminal.core.text import Message
from terminal.desk.desk import Desk
from terminal.ui.kit import Action, Group, PanelSpec, lazy

QUOTE = Action("quotes.enter", Message("Enter or move the quote"), "Ctrl+Return")
JOIN = Action("quotes.join", Message("Copy the best bid and offer"), "Ctrl+J")
UP = Action("quotes.up", Message("Move the quote up a tick"), "Alt+Up")
DOWN = Action("quotes.down", Message("Move the quote down a tick"), "Alt+Down")
WIDER = Action("quotes.wider", Message("Widen the quote"), "Alt+Right")
TIGHTER = Action("quotes.tighter", Message("Tighten the quote"), "Alt+Left")
PULL = Action("quotes.pull", Message("Pull the quote"), "Ctrl+Backspace")
PULL_ALL = Action("quotes.pull-all", Message("Pull all quotes"), "Ctrl+Shift+Backspace")


def _makes_markets(desk: Desk) -> bool:
    return any(ledger.account.makes_markets for ledger in desk.books.ledgers.values())


PANELS = (
    PanelSpec(
        "quotes",
        Message("Market making"),
        lazy("terminal.ui.making.quotes:Quotes"),
        Group.TRADING,
        available=_makes_markets,
        actions=(QUOTE, JOIN, UP, DOWN, WIDER, TIGHTER, PULL, PULL_ALL),
        tall=True,
    ),
)
