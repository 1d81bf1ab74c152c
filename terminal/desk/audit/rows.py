"""A line of the record, with the ten items of the TFX Enforcement Regulations' Appendix."""

from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from decimal import Decimal
from enum import StrEnum

from terminal.core.labels import label
from terminal.core.orders import OrderType, Side
from terminal.core.text import Message, tr
from terminal.files.export import Cell


class Topic(StrEnum):
    ORDER = "order"
    TRADE = "trade"
    REFUSAL = "refusal"
    CHANGE = "change"
    CONTROL = "control"
    REQUEST = "request"
    ACCOUNT = "account"
    DOCUMENT = "document"
    EXCHANGE = "exchange"
    OTHER = "other"


TOPIC_NAMES = {
    Topic.ORDER: Message("Orders"),
    Topic.TRADE: Message("Trades"),
    Topic.REFUSAL: Message("Refusals"),
    Topic.CHANGE: Message("Amendments and cancels"),
    Topic.CONTROL: Message("Limits and controls"),
    Topic.REQUEST: Message("Requests"),
    Topic.ACCOUNT: Message("Accounts and cash"),
    Topic.DOCUMENT: Message("Documents issued"),
    Topic.EXCHANGE: Message("Closes and notices"),
    Topic.OTHER: Message("Other business"),
}


@dataclass(slots=True, kw_only=True)
class Row:
    """One entry of a journal. The numbers in comments are those of the Appendix."""

    entry: int
    at: datetime
    topic: Topic = Topic.OTHER
    action: str | Message = ""
    user: str = ""
    accounts: tuple[str, ...] = ()
    symbol: str = ""  # 1
    side: Side | None = None  # 2
    type: OrderType | None = None  # 3
    price: Decimal | None = None  # 3
    trigger: Decimal | None = None  # 4
    quantity: int | None = None  # 5
    accepted: datetime | None = None  # 6
    order: str = ""  # 7
    customer: bool | None = None  # 8
    block: bool | None = None  # 9
    modifiers: tuple[Message, ...] = ()  # 10
    chain: str = ""  # the dealer's id, which lasts through amendments and renewals
    trade: str = ""
    trade_price: Decimal | None = None
    traded: int | None = None
    day: date | None = None
    details: str | Message = ""
    altered: bool = False  # it, or an entry that it draws on, does not fit the chain


# The columns of an export, by their names in JSON.
TITLES = {
    "entry": Message("Entry"),
    "at": Message("Time"),
    "action": Message("Action"),
    "user": Message("User"),
    "account": Message("Account"),
    "symbol": Message("Product"),
    "side": Message("Side"),
    "type": Message("Type"),
    "price": Message("Price"),
    "trigger": Message("Trigger"),
    "quantity": Message("Lots"),
    "accepted": Message("Accepted at"),
    "order": Message("Order code"),
    "customer": Message("Customer's order"),
    "block": Message("Block trade"),
    "modifiers": Message("Modifiers"),
    "chain": Message("Dealer's order"),
    "trade": Message("Trade id"),
    "trade_price": Message("Trade price"),
    "traded": Message("Lots traded"),
    "day": Message("Trading day"),
    "details": Message("Details"),
}


def cell(row: Row, name: str, zone: tzinfo | None) -> Cell:
    """For people."""
    match value := _value(row, name):
        case bool():
            return tr("Yes") if value else tr("No")
        case Side() | OrderType():
            return str(label(value))
        case datetime():
            return value.astimezone(zone)
    return value


def as_json(row: Row, zone: tzinfo | None) -> dict[str, object]:
    """For programs."""
    values: dict[str, object] = {"kind": row.topic}
    for name in TITLES:
        match value := _value(row, name):
            case Decimal():
                values[name] = f"{value:f}"
            case datetime():
                values[name] = value.astimezone(zone).isoformat()
            case date():
                values[name] = value.isoformat()
            case _:
                values[name] = None if value == "" else value
    return values


def _value(row: Row, name: str) -> Cell:
    value = getattr(row, "accounts" if name == "account" else name)
    if isinstance(value, tuple):
        return ", ".join(map(str, value))
    return str(value) if isinstance(value, Message) else value
