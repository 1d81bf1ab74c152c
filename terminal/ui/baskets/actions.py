"""The basket's commands and their default keys."""

from terminal.core.text import Message
from terminal.ui.kit import Action

IMPORT = Action("basket.import", Message("Import orders from a file…"), "Ctrl+I")
PASTE = Action("basket.paste", Message("Paste orders from a spreadsheet"), "Ctrl+V")
ADD = Action("basket.add", Message("Add a row"), "Ins")
EDIT = Action("basket.edit", Message("Edit the cell, in every selected row"), "F2")
REMOVE = Action("basket.remove", Message("Remove the selected rows"), "Del")
NEXT_FAULT = Action("basket.next", Message("Go to the next row that needs attention"), "Ctrl+G")
DROP_FAULTY = Action("basket.drop", Message("Remove the rows that cannot be sent"))
AGAIN = Action("basket.again", Message("Allow orders that have gone before"))
CLEAR = Action("basket.clear", Message("Empty the basket"), "Ctrl+L")
SEND = Action("basket.send", Message("Send the basket…"), "Ctrl+Return")
STOP = Action("basket.stop", Message("Stop sending the basket"), "Esc")
CANCEL = Action("basket.cancel", Message("Cancel the basket's live orders"), "Shift+Del")
BASKET = (
    IMPORT,
    PASTE,
    ADD,
    EDIT,
    REMOVE,
    NEXT_FAULT,
    DROP_FAULTY,
    AGAIN,
    CLEAR,
    SEND,
    STOP,
    CANCEL,
)
