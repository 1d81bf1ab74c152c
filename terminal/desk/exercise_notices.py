"""The notice that tells an account's holder of an assignment, or of what expiry did."""

from datetime import tzinfo

from terminal.api.exercise import Fate, OptionsEnded
from terminal.core.contracts import Contract, OptionKind
from terminal.core.labels import label
from terminal.core.orders import Side
from terminal.core.text import Message, named
from terminal.desk.desk import Desk
from terminal.files.documents import Document, Fields, Paragraph, Part, Text
from terminal.venues.options.venue import options_venue

KINDS = {OptionKind.CALL: Message("Call"), OptionKind.PUT: Message("Put")}
_TITLES = {
    Fate.ASSIGNED: Message("Notice of assignment"),
    Fate.EXERCISED: Message("Notice of exercise at expiry"),
    Fate.LAPSED: Message("Notice of expiry"),
}


def future_side(series: Contract, held: Side) -> Side:
    """What exercise has the holder, or the writer, do in the future."""
    return held if series.option is OptionKind.CALL else held.opposite


def side_created(event: OptionsEnded, series: Contract) -> Side | None:
    if event.fate is Fate.LAPSED:
        return None
    return future_side(series, Side.SELL if event.fate is Fate.ASSIGNED else Side.BUY)


def notice(desk: Desk, event: OptionsEnded, zone: tzinfo | None, letterhead: str = "") -> Document:
    series, account = desk.venues.contract(event.symbol), desk.books.ledgers[event.account].account
    venue, side, lots = (
        options_venue(desk.venues[series.venue]),
        side_created(event, series),
        f"{event.quantity:,}",
    )
    fields: list[tuple[Text, Text]] = [
        (Message("Account"), account.id),
        (Message("Time"), Message("{time}", time=event.at.astimezone(zone))),
        (Message("Option"), series.symbol),
        (Message("Call or put"), KINDS[series.option or OptionKind.CALL]),
        (Message("Exercise price"), f"{series.strike}"),
        (Message("Last trading day"), f"{series.last_trading_day}"),
        (Message("Lots"), lots),
    ]
    if side:
        fields += [(Message("Future"), series.underlying or ""), (Message("Side"), label(side))]
    fields.append((Message("Trade ids"), ", ".join(event.fills)))
    trade = {"lots": lots, "future": series.underlying, "price": series.strike}
    outcome = {
        Side.BUY: Message("You have bought {lots} lots of {future} at {price}.", **trade),
        Side.SELL: Message("You have sold {lots} lots of {future} at {price}.", **trade),
        None: Message("These options have expired without being exercised."),
    }[side]
    parts: list[Part] = [Paragraph(outcome, strong=True), Fields(fields)]
    if event.fate is Fate.ASSIGNED and venue:
        text = Message(
            "Options that you had written were exercised, and these lots were assigned to your "
            "account ({rule}). The futures need margin from now on.",
            rule=named(venue.exercise_rules["assignment"]),
        )
        parts.append(Paragraph(text))
    return Document(
        _TITLES[event.fate],
        parts,
        addressee=list(filter(None, [account.name or account.id, account.address])),
        issuer=[
            letterhead or Message("Member {member}", member=account.member),
            Message("Issued {time}", time=desk.clock.now().astimezone(zone)),
        ],
        reference=f"{_TITLES[event.fate]} · {event.at.astimezone(zone):%Y-%m-%d} · {account.id}",
    )
