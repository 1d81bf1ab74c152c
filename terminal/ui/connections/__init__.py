"""What a FIX connection adds: figures that its counterparty does not send, and its messages."""

from terminal.api.entered import EnterFigures
from terminal.core.text import Message
from terminal.ui.kit import Action, Group, PanelSpec, Workbench, carried, lazy

ENTER = Action("entered.enter", Message("Enter a figure…"), "Ins")
IMPORT = Action("entered.import", Message("Import figures…"))
ROUTINE = Action("fix.routine", Message("Show heartbeats and prices"))
PAUSE = Action("fix.pause", Message("Pause the list of messages"))

PANELS = (
    PanelSpec(
        "entered",
        Message("Entered figures"),
        lazy(f"{__name__}.entered:EnteredPanel"),
        Group.CLEARING,
        available=lambda desk: desk.link.offers(EnterFigures),
        actions=(ENTER, IMPORT),
    ),
    PanelSpec(
        "fix-messages",
        Message("FIX messages"),
        lazy(f"{__name__}.messages:MessagesPanel"),
        Group.GENERAL,
        available=lambda desk: any(link.connection.traffic for link in desk.link),
        actions=(ROUTINE, PAUSE),
    ),
)


def install(bench: Workbench) -> None:
    """Once every connection has said what it carries, the window starts on one of those."""
    desk = bench.desk

    def settle() -> None:
        if all(link.welcome for link in desk.link):
            bench.frame.disconnect(settle)
            link = desk.link.to(bench.symbol)
            if not (link and link.welcome and link.welcome.carries(bench.symbol)):
                bench.set_symbol(next((c.symbol for c in carried(desk)), bench.symbol))

    bench.frame.connect(settle)
