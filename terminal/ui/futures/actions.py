"""The futures panels' commands."""

from terminal.core.text import Message
from terminal.ui.kit import Action

ROLL = Action("expiries.roll", Message("Roll the selected position…"), "R")
EXPIRIES = (ROLL,)

DELTA = Action("position-limits.delta", Message("Enter an options delta…"), "D")
REPORT = Action("position-limits.print", Message("Print the large open positions…"))
POSITION_LIMITS = (DELTA, REPORT)

FILL_IN = Action("deliveries.fill-in", Message("Fill in the selected step…"), "S")
PRINT = Action("deliveries.print", Message("Print the submitted forms…"))
DELIVERIES = (FILL_IN, PRINT)
