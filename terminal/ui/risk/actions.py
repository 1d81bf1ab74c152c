"""The risk panels' commands, apart from the panels so that listing them loads nothing."""

from terminal.core.text import Message
from terminal.ui.kit import Action, Menu

CLOSE = Action("positions.close", Message("Close the selected positions or lots…"), "C")
CLOSE_OUT = Action("positions.close-out", Message("Declare a close-out…"), "D")
LOTS = Action("positions.lots", Message("Show the selected position's lots"), "L")
POSITIONS = (CLOSE, CLOSE_OUT, LOTS)

BACK = Action("margin.back", Message("Go back to the figures"), "Backspace")
MARGIN = (BACK,)

MOVE_CASH = Action("accounts.cash", Message("Deposit, withdraw or advance…"), "D")
OPEN_ACCOUNT = Action("accounts.open", Message("Open an account…"), "Ins")
EDIT_ACCOUNT = Action("accounts.edit", Message("Edit the account…"), "E")
IMPORT_ACCOUNTS = Action("accounts.import", Message("Import accounts…"))
ONLY_SHORT = Action("accounts.short", Message("Show only accounts in shortfall"), "S")
ACCOUNTS = (MOVE_CASH, OPEN_ACCOUNT, EDIT_ACCOUNT, IMPORT_ACCOUNTS, ONLY_SHORT)

ADD_LIMIT = Action("limits.add", Message("Add a limit…"), "Ins")
EDIT_LIMIT = Action("limits.edit", Message("Edit the limit…"), "E")
REMOVE_LIMIT = Action("limits.remove", Message("Remove the selected limits…"), "Del")
UNLOCK = Action("limits.unlock", Message("Call a supervisor…"))
LOCK = Action("limits.lock", Message("Lock the limits again"))
ON_DISCONNECT = Action("limits.cancel-on-disconnect", Message("Cancel on disconnect"))
LIMITS = (ADD_LIMIT, EDIT_LIMIT, REMOVE_LIMIT, UNLOCK, LOCK, ON_DISCONNECT)

CLEAR_BREAK = Action("breaks.clear", Message("Clear the selected breaks…"), "Del")
BREAKS = (CLEAR_BREAK,)

CLOSE_ACCOUNT = Action(
    "risk.close-account", Message("Close all of the account's positions…"), menu=Menu.TRADE
)
SHORTFALLS = Action("risk.shortfalls", Message("List the accounts in shortfall"))
