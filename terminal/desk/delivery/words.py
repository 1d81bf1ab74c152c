"""What the forms, their fields and their states are called."""

from terminal.core.deliveries import Delivery
from terminal.core.money import format_money
from terminal.core.orders import Side
from terminal.core.text import Message
from terminal.venues.delivery.cases import Standing, Task
from terminal.venues.delivery.netting import Stage
from terminal.venues.delivery.procedure import Blank, Detail, Form, Step

FORMS = {
    Form.FINAL_POSITION: Message("Final Position Statement"),
    Form.COMMITMENT: Message("Delivery Commitment"),
    Form.CLS_SUBMISSION: Message("CLS Submission"),
    Form.DIRECTIVE: Message("Directive to pay"),
    Form.PAYMENT: Message("Payment"),
    Form.INABILITY: Message("Advice of inability to deliver"),
    Form.ALTERNATIVE: Message("Notice of alternative delivery"),
}
SIDES = {Side.BUY: Message("Long"), Side.SELL: Message("Short")}
STANDINGS = {
    Standing.NOT_NEEDED: Message("Not needed"),
    Standing.OPTIONAL: Message("Optional"),
    Standing.DONE: Message("Done"),
    Standing.DUE: Message("To do"),
    Standing.DONE_LATE: Message("Done late"),
    Standing.LATE: Message("Late"),
    Standing.DEFAULT: Message("In default"),
}
STAGES = {
    Stage.WITHIN: Message("(A) Within an account, or the firm's own"),
    Stage.CUSTOMERS: Message("(B) Customer against customer"),
    Stage.FIRM: Message("(C) Customer against the firm"),
}
_DETAILS = {
    Detail.MEMBER: Message("Clearing member"),
    Detail.CLS_BANK: Message("CLS member or agent bank"),
    Detail.DELIVERY_BANK: Message("Exchange's delivery bank"),
    Detail.CLEARING_NAME: Message("Clearing house's account name"),
    Detail.CLEARING_ACCOUNT: Message("Clearing house's account number"),
    Detail.CLEARING_PLACE: Message("Clearing house's account location"),
    Detail.BANK: Message("Member's bank"),
    Detail.BANK_ADDRESS: Message("Address of the member's bank"),
    Detail.ACCOUNT_NAME: Message("Member's account name"),
    Detail.ACCOUNT_NUMBER: Message("Member's account number"),
    Detail.COUNTERPARTY: Message("Other clearing member"),
    Detail.TERMS: Message("Agreed delivery or financial settlement"),
    Detail.REASON: Message("Why delivery cannot be completed"),
    Detail.REFERENCE: Message("Bank's reference"),
}


def step_name(step: Step) -> Message:
    if step.side is None:
        return FORMS[step.form]
    return Message("{form} ({side})", form=FORMS[step.form], side=SIDES[step.side])


def blank_name(blank: Blank) -> Message:
    if not blank.currency:
        return _DETAILS[blank.detail]
    return Message("{currency}: {name}", currency=blank.currency, name=_DETAILS[blank.detail])


def deadline(task: Task) -> str:
    """In the zone that its rule names."""
    if task.due is None:
        return ""
    return f"{task.due:%Y-%m-%d}" if task.step.whole_day else f"{task.due:%Y-%m-%d %H:%M %Z}"


def paid_and_received(delivery: Delivery) -> tuple[str, str]:
    paid, received = (
        ", ".join(f"{format_money(amount, code)} {code}" for code, amount in amounts.items())
        for amounts in (delivery.pay, delivery.receive)
    )
    return paid, received
