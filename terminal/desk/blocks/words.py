"""Block trades in words, for the message log."""

from datetime import datetime

from terminal.api.blocks import BlockStatus
from terminal.core.labels import label
from terminal.core.text import Message
from terminal.desk.blocks.register import Application, Unfiled
from terminal.desk.narration import ERROR, INFO, WARNING, Told, reasons
from terminal.desk.notes import Topic


def describe(item: Application) -> Message:
    """`H1: Buy 500 TFX:USD/JPY at 150.005 with M2`."""
    terms = item.terms
    values = {"quantity": terms.quantity, "symbol": terms.symbol, "price": terms.price}
    if len(item.own_sides) != 1:
        return Message(
            "{buyer} buys {quantity} {symbol} at {price} from {seller}",
            buyer=terms.buyer.account or terms.buyer.member,
            seller=terms.seller.account or terms.seller.member,
            **values,
        )
    side = item.own_sides[0]
    return Message(
        "{account}: {side} {quantity} {symbol} at {price} with {member}",
        account=terms.party(side).account,
        side=label(side),
        member=terms.party(side.opposite).member,
        **values,
    )


def news(item: Application) -> Told | None:
    """Of the status that it has just reached. The inbox has reminders of its own."""
    block, why = describe(item), reasons(item.violations)
    match item.status:
        case Unfiled.PROPOSED:
            text = Message("A second person must approve this block: {block}", block=block)
            return Topic.CONTROL, text, INFO
        case Unfiled.REFUSED:
            text = Message("Block refused: {block}. {why}", block=block, why=why)
            return Topic.REJECTION, text, ERROR
        case BlockStatus.DISAPPROVED:
            text = Message("Block disapproved: {block}. {why}", block=block, why=why)
            return Topic.REJECTION, text, ERROR
        case BlockStatus.APPROVED if not item.incoming:
            return Topic.ORDER, Message("Block approved: {block}", block=block), INFO
        case BlockStatus.CONFIRMED:
            return Topic.ORDER, Message("Block confirmed: {block}", block=block), INFO
        case BlockStatus.REVERSED if item.block:
            text = Message(
                "Block reversed on both sides: {block}. The objection: {objection}",
                block=block,
                objection=item.block.objection,
            )
            return Topic.REJECTION, text, WARNING
    return None


def reminder(item: Application, deadline: datetime, *, last: bool) -> Told:
    if last:
        text = Message("Under two minutes are left to object to {block}.", block=describe(item))
    else:
        text = Message(
            "A block is in the inbox: {block}. Confirm or object by {deadline}; silence confirms.",
            block=describe(item),
            deadline=deadline,
        )
    return Topic.DEADLINE, text, WARNING
