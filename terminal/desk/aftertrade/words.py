"""After-trade events in words, the same in the message log, the record and the panels."""

from datetime import tzinfo

from terminal.api.giveups import Agreement, GiveUp, GiveUpStatus
from terminal.api.trades import Cause
from terminal.core.labels import label
from terminal.core.orders import Fill
from terminal.core.text import Message

STATUSES = {
    GiveUpStatus.PENDING: Message("Awaiting take-up"),
    GiveUpStatus.TAKEN_UP: Message("Taken up"),
    GiveUpStatus.REJECTED: Message("Rejected"),
    GiveUpStatus.LAPSED: Message("Rejected by silence"),
    GiveUpStatus.VOID: Message("Void"),
}
CAUSES = {
    Cause.ERRONEOUS_ORDER: Message("It came of an erroneous order."),
    Cause.LOST_RECORDS: Message("The exchange's records of it were lost."),
}


def trade(fill: Fill) -> Message:
    """`Buy 5 JPX:JGB10:2027-03:C:135.00 at 0.50`."""
    return Message(
        "{side} {quantity} {symbol} at {price}",
        side=label(fill.side),
        quantity=fill.quantity,
        symbol=fill.symbol,
        price=fill.price,
    )


def give_up(item: GiveUp, zone: tzinfo | None = None) -> Message:
    """Of the status that it has reached. Both members read the same."""
    terms = item.terms
    what = Message(
        "{trade}, from {executing} at {executor} to {clearing} at {clearer}",
        trade=trade(item.fill),
        executing=terms.executing_account,
        executor=terms.executing_member,
        clearing=terms.clearing_account,
        clearer=terms.clearing_member,
    )
    values = {"id": item.reference, "what": what}
    match item.status:
        case GiveUpStatus.PENDING:
            time = item.deadline.astimezone(zone or item.deadline.tzinfo)
            return Message("Give-up {id} awaits an answer by {time}: {what}.", time=time, **values)
        case GiveUpStatus.TAKEN_UP:
            return Message("Give-up {id} was taken up: {what}.", **values)
        case GiveUpStatus.REJECTED if item.reason:
            return Message(
                "Give-up {id} was rejected: {what}. Reason: {why}", why=item.reason, **values
            )
        case GiveUpStatus.REJECTED:
            return Message("Give-up {id} was rejected: {what}.", **values)
        case GiveUpStatus.LAPSED:
            return Message("Give-up {id} had no answer in time, and is rejected: {what}.", **values)
    return Message("Give-up {id} is void, as its trade was reversed: {what}.", **values)


def agreement(item: Agreement) -> Message:
    terms = item.terms
    what = Message(
        "from {executing} at {executor} to {clearing} at {clearer}",
        executing=terms.executing_account,
        executor=terms.executing_member,
        clearing=terms.clearing_account,
        clearer=terms.clearing_member,
    )
    if item.in_force:
        return Message("The agreement for give-ups {what} is in force.", what=what)
    if item.signed:
        return Message(
            "{member} filed an agreement for give-ups {what}. It holds once both members have.",
            member=item.signed[0],
            what=what,
        )
    return Message("The agreement for give-ups {what} has ended.", what=what)


def cancellation(fill: Fill, cause: Cause) -> Message:
    return Message(
        "The exchange cancelled trade {id} of {account}: {trade}. {why} Its order is not restored.",
        id=fill.id,
        account=fill.account,
        trade=trade(fill),
        why=CAUSES[cause],
    )
