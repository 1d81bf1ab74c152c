"""The dealer's panels: prices, the ladder, order entry, orders and fills."""

from terminal.core.orders import OrderRequest, Side
from terminal.core.text import Message
from terminal.ui.kit import Group, PanelSpec, Workbench, lazy
from terminal.ui.trading import actions

PANELS = (
    PanelSpec(
        "watchlist",
        Message("Watchlist"),
        lazy("terminal.ui.trading.watchlist:Watchlist"),
        Group.MARKET,
        key="F3",
        actions=actions.WATCHLIST,
    ),
    PanelSpec(
        "tiles",
        Message("Price tiles"),
        lazy("terminal.ui.trading.tiles:Tiles"),
        Group.MARKET,
        actions=actions.TILES,
    ),
    PanelSpec(
        "ladder",
        Message("Ladder"),
        lazy("terminal.ui.trading.ladder.panel:Ladder"),
        many=True,
        key="F4",
        actions=actions.LADDER,
    ),
    PanelSpec(
        "ticket",
        Message("Ticket"),
        lazy("terminal.ui.trading.ticket:Ticket"),
        key="F5",
        actions=actions.TICKET,
    ),
    PanelSpec(
        "entry",
        Message("Quick entry"),
        lazy("terminal.ui.trading.entry:Entry"),
        key="F6",
        actions=actions.ENTRY,
    ),
    PanelSpec(
        "orders",
        Message("Orders"),
        lazy("terminal.ui.trading.orders:Orders"),
        key="F7",
        actions=actions.ORDERS,
    ),
    PanelSpec("fills", Message("Fills"), lazy("terminal.ui.trading.fills:Fills"), key="F8"),
)


def install(bench: Workbench) -> None:
    from terminal.desk.tape import Tape

    def fill_ticket(request: OrderRequest) -> None:
        from terminal.ui.trading.ticket import Ticket

        # A ticket that is built only now has missed the signal.
        if isinstance(ticket := bench.open_panel("ticket"), Ticket):
            ticket.fill(request)

    def start_order(side: Side) -> None:
        from terminal.ui.trading.ticket import Ticket

        if isinstance(ticket := bench.open_panel("ticket"), Ticket):
            ticket.start(side)

    desk = bench.desk
    desk.feature(Tape)
    bench.prefill.connect(fill_ticket)
    bench.commands.add(actions.NEW_BUY, lambda: start_order(Side.BUY))
    bench.commands.add(actions.NEW_SELL, lambda: start_order(Side.SELL))
    bench.commands.add(actions.DISARM_ALL, bench.disarm.emit)
    bench.commands.add(
        actions.CANCEL_ACCOUNT,
        lambda: desk.orders.cancel_all(account=bench.account),
        enabled=lambda: desk.state.live,
    )
