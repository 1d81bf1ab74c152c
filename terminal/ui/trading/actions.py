"""The trading commands and their default keys."""

from terminal.core.text import Message
from terminal.ui.kit import Action, Menu

NEW_BUY = Action("trade.buy", Message("New buy order"), "Ctrl+B", Menu.TRADE)
NEW_SELL = Action("trade.sell", Message("New sell order"), "Ctrl+S", Menu.TRADE)
DISARM_ALL = Action("trade.disarm", Message("Disarm every ladder"), "Shift+Esc", Menu.TRADE)
CANCEL_ACCOUNT = Action(
    "trade.cancel", Message("Cancel all of this account's orders"), "Ctrl+Shift+X", Menu.TRADE
)

SEARCH = Action("watchlist.search", Message("Search the products"), "Ctrl+F")
FAVOUR = Action("watchlist.favour", Message("Add to or remove from the favourites"), "Ctrl+D")
ONLY_FAVOURITES = Action("watchlist.favourites", Message("Show only the favourites"))
OPEN_LADDER = Action("watchlist.ladder", Message("Open a ladder for this product"))
WATCHLIST = (SEARCH, FAVOUR, ONLY_FAVOURITES, OPEN_LADDER)

TILE_BUY = Action("tiles.buy", Message("Fill the ticket to buy at the offer"), "B")
TILE_SELL = Action("tiles.sell", Message("Fill the ticket to sell at the bid"), "S")
TILES = (TILE_BUY, TILE_SELL)

ARM = Action("ladder.arm", Message("Arm or disarm one-click trading"), "Ctrl+Shift+T")
DISARM = Action("ladder.disarm", Message("Disarm, or give up a drag"), "Esc")
RECENTRE = Action("ladder.recentre", Message("Centre on the market"), "Space")
UP = Action("ladder.up", Message("Move the cursor up"), "Up")
DOWN = Action("ladder.down", Message("Move the cursor down"), "Down")
PAGE_UP = Action("ladder.page-up", Message("Move the cursor up a page"), "PgUp")
PAGE_DOWN = Action("ladder.page-down", Message("Move the cursor down a page"), "PgDown")
BUY = Action("ladder.buy", Message("Buy at the cursor, or join the bid"), "B")
SELL = Action("ladder.sell", Message("Sell at the cursor, or join the offer"), "S")
BUY_TRIGGER = Action("ladder.buy-trigger", Message("Buy trigger at the cursor"), "Shift+B")
SELL_TRIGGER = Action("ladder.sell-trigger", Message("Sell trigger at the cursor"), "Shift+S")
MOVE = Action("ladder.move", Message("Pick up the orders at the cursor, or put them down"), "M")
CANCEL_LEVEL = Action("ladder.cancel-level", Message("Cancel the orders at the cursor"), "Del")
CANCEL_BUYS = Action("ladder.cancel-buys", Message("Cancel this product's buy orders"), "Alt+B")
CANCEL_SELLS = Action("ladder.cancel-sells", Message("Cancel this product's sell orders"), "Alt+S")
CANCEL_PRODUCT = Action("ladder.cancel-all", Message("Cancel this product's orders"), "Shift+Del")
FLATTEN = Action("ladder.flatten", Message("Cancel the orders and close the position"), "Shift+F")
REVERSE = Action("ladder.reverse", Message("Cancel the orders and reverse the position"), "Shift+R")
COARSER = Action("ladder.coarser", Message("More ticks to a row"), "-")
FINER = Action("ladder.finer", Message("Fewer ticks to a row"), "=")
NEXT_DURATION = Action("ladder.duration", Message("Choose the next duration"), "D")
TO_CLOSE = Action("ladder.close", Message("Order to close, not to open"), "C")
EDIT_SIZES = Action("ladder.sizes", Message("Change the size presets…"))
SIZES = tuple(
    Action(f"ladder.size-{n}", Message("Use size preset {number}", number=n), str(n))
    for n in range(1, 6)
)
LADDER = (
    *(ARM, DISARM, RECENTRE, UP, DOWN, PAGE_UP, PAGE_DOWN, BUY, SELL, BUY_TRIGGER, SELL_TRIGGER),
    *(MOVE, CANCEL_LEVEL, CANCEL_BUYS, CANCEL_SELLS, CANCEL_PRODUCT, FLATTEN, REVERSE),
    *(COARSER, FINER, NEXT_DURATION, TO_CLOSE, EDIT_SIZES, *SIZES),
)

SEND = Action("ticket.send", Message("Send the order"))
AGAIN = Action("ticket.again", Message("Let the same order be sent again"), "Ctrl+R")
CLEAR = Action("ticket.clear", Message("Clear the ticket"), "Ctrl+L")
TICKET = (SEND, AGAIN, CLEAR)

SEND_LINE = Action("entry.send", Message("Send the line"))
TO_TICKET = Action("entry.ticket", Message("Move the line to the ticket"), "Ctrl+Return")
EARLIER = Action("entry.earlier", Message("Recall an earlier line"), "Up")
LATER = Action("entry.later", Message("Recall a later line"), "Down")
ENTRY = (SEND_LINE, TO_TICKET, EARLIER, LATER)

AMEND = Action("orders.amend", Message("Amend the selected order"), "F2")
CANCEL = Action("orders.cancel", Message("Cancel the selected orders"), "Del")
CANCEL_LISTED = Action("orders.cancel-all", Message("Cancel all the orders listed"), "Shift+Del")
COPY_TO_TICKET = Action("orders.ticket", Message("Copy the order to the ticket"), "Ctrl+R")
ONLY_LIVE = Action("orders.live", Message("Show only live orders"), "Ctrl+L")
ORDERS = (AMEND, CANCEL, CANCEL_LISTED, COPY_TO_TICKET, ONLY_LIVE)
