"""The option panels' commands."""

from terminal.core.text import Message
from terminal.ui.kit import Action

BUY = Action("chain.buy", Message("Fill the ticket to buy at the offer"), "B")
SELL = Action("chain.sell", Message("Fill the ticket to sell at the bid"), "S")
CALLS = Action("chain.calls", Message("Choose the call at this strike"), "Left")
PUTS = Action("chain.puts", Message("Choose the put at this strike"), "Right")
EARLIER = Action("chain.earlier", Message("Show the month before"), "[")
LATER = Action("chain.later", Message("Show the next month"), "]")
CENTRE = Action("chain.centre", Message("Centre on the money"), "Space")
BUY_LEG = Action("chain.buy-leg", Message("Add to the strategy as a bought leg"), "Shift+B")
SELL_LEG = Action("chain.sell-leg", Message("Add to the strategy as a sold leg"), "Shift+S")
ASK_SERIES = Action("chain.request", Message("Request a quote…"), "Q")
TO_OPEN = Action("chain.open", Message("Move the practice clock to the next open"))
CHAIN = (BUY, SELL, CALLS, PUTS, EARLIER, LATER, CENTRE, BUY_LEG, SELL_LEG, ASK_SERIES, TO_OPEN)

TO_TICKET = Action("strategy.ticket", Message("Move the strategy to the ticket"), "Ctrl+Return")
TO_LADDER = Action("strategy.ladder", Message("Show the strategy in the ladder"))
ASK_STRATEGY = Action("strategy.request", Message("Request a quote…"))
ADD_LEG = Action("strategy.add", Message("Add a leg"))
HEDGE = Action("strategy.hedge", Message("Offset the delta with a futures leg"))
STRATEGY = (TO_TICKET, TO_LADDER, ASK_STRATEGY, ADD_LEG, HEDGE)

EXERCISE = Action("exercises.exercise", Message("Exercise the selected options…"), "E")
DECLINE = Action("exercises.decline", Message("Decline exercise at expiry…"), "D")
WITHDRAW = Action("exercises.withdraw", Message("Withdraw the selected instruction"), "Del")
PRINT = Action("exercises.print", Message("Print the notices…"))
SUSPEND = Action("exercises.suspend", Message("Suspend exercise on the practice exchange"))
EXERCISES = (EXERCISE, DECLINE, WITHDRAW, PRINT, SUSPEND)

ASK = Action("rfqs.request", Message("Request a quote…"), "Q")
BID = Action("rfqs.buy", Message("Fill the ticket to buy"), "B")
OFFER = Action("rfqs.sell", Message("Fill the ticket to sell"), "S")
HALT = Action("rfqs.halt", Message("Have the practice exchange stop showing this request"))
RFQS = (ASK, BID, OFFER, HALT)
