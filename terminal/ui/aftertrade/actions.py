"""The commands of the after-trade panels."""

from terminal.core.text import Message
from terminal.ui.kit import Action, Menu

CONFIRM = Action("option-trades.confirm", Message("Confirm the selected trades"), "C")
CONFIRM_ALL = Action("option-trades.confirm-all", Message("Confirm all the trades shown"))
TO_CLOSE = Action("option-trades.to-close", Message("Mark the selected trades to close"))
TO_OPEN = Action("option-trades.to-open", Message("Mark the selected trades to open"))
GIVE_UP = Action("option-trades.give-up", Message("Give up the selected trades…"), "G")
CANCEL = Action("option-trades.cancel", Message("Have the practice exchange cancel the trade…"))
TRADES = (CONFIRM, CONFIRM_ALL, TO_CLOSE, TO_OPEN, GIVE_UP, CANCEL)

TAKE_UP = Action("give-ups.take-up", Message("Take up the selected trades"))
REJECT = Action("give-ups.reject", Message("Reject the selected give-ups…"))
ANSWER = Action("give-ups.answer-for-other", Message("Have the other practice member answer…"))
NEW_AGREEMENT = Action("give-ups.new-agreement", Message("File a give-up agreement…"))
SIGN = Action("give-ups.sign", Message("Agree to the selected agreement…"))
END = Action("give-ups.end", Message("End the selected agreement…"))
GIVE_UPS = (TAKE_UP, REJECT, ANSWER, NEW_AGREEMENT, SIGN, END)

NOTICE = Action("premiums.notice", Message("Save the customers' premium notices as PDF…"))
CLOSE_OUT = Action("premiums.close-out", Message("Close out the selected options…"))
EXERCISE = Action("premiums.exercise", Message("Exercise the selected options…"))
PREMIUMS = (NOTICE, CLOSE_OUT, EXERCISE)

REPORT = Action("option-reports.positions", Message("Save the report of positions as PDF…"))
MONTHLY = Action("option-reports.monthly", Message("Save the monthly reports shown as PDF…"))
ISSUE = Action("option-reports.issue", Message("Issue the monthly notices of a close"))
REPORTS = (REPORT, MONTHLY, ISSUE)

INVITE = Action(
    "give-up.invite", Message("Receive a give-up from another member"), menu=Menu.PRACTICE
)
