"""What the dealer calls each value of an enumeration."""

from enum import StrEnum

from terminal.core.accounts import AccountKind, Closing, Role
from terminal.core.market import Phase
from terminal.core.orders import Duration, Effect, OrderType, Origin, Side, Status
from terminal.core.text import Message

_LABELS: dict[type[StrEnum], dict[str, Message]] = {
    Side: {Side.BUY: Message("Buy"), Side.SELL: Message("Sell")},
    OrderType: {
        OrderType.LIMIT: Message("Limit"),
        OrderType.MARKET: Message("Market"),
        OrderType.TRIGGER_MARKET: Message("Trigger market"),
        OrderType.TRIGGER_LIMIT: Message("Trigger limit"),
        OrderType.OCO: Message("OCO"),
        OrderType.LOSS_CUT: Message("Loss-cut"),
        OrderType.AT_OPEN: Message("At the opening"),
        OrderType.BLOCK: Message("Block"),
    },
    Duration: {
        Duration.DAY: Message("Day"),
        Duration.WEEK: Message("Week"),
        Duration.IC: Message("IC"),
        Duration.GTC: Message("GTC"),
        Duration.GTD: Message("GTD"),
    },
    Effect: {Effect.OPEN: Message("To open"), Effect.CLOSE: Message("To close")},
    Status: {
        Status.WAITING: Message("Waiting"),
        Status.SENDING: Message("Sending"),
        Status.UNKNOWN: Message("Unknown"),
        Status.WORKING: Message("Working"),
        Status.FILLED: Message("Filled"),
        Status.CANCELLED: Message("Cancelled"),
        Status.EXPIRED: Message("Expired"),
        Status.REJECTED: Message("Rejected"),
        Status.REFUSED: Message("Refused"),
    },
    Origin: {
        Origin.BOOK: Message("Order book"),
        Origin.BLOCK: Message("Block"),
        Origin.CORRECTION: Message("Correction"),
        Origin.ADJUSTMENT: Message("Adjustment"),
        Origin.EXERCISE: Message("Exercise"),
        Origin.GIVE_UP: Message("Give-up"),
        Origin.STRATEGY: Message("Strategy leg"),
    },
    Phase: {
        Phase.CLOSED: Message("Closed"),
        Phase.PRE_OPEN: Message("Pre-open"),
        Phase.OPEN: Message("Open"),
    },
    AccountKind: {
        AccountKind.HOUSE: Message("House"),
        AccountKind.CUSTOMER: Message("Customer"),
        AccountKind.MARKET_MAKER: Message("Market maker"),
    },
    Closing: {Closing.FIFO: Message("FIFO"), Closing.DESIGNATED: Message("Designated")},
    Role: {
        Role.DEALER: Message("Dealer"),
        Role.SUPERVISOR: Message("Supervisor"),
        Role.BACK_OFFICE: Message("Back office"),
        Role.MARKET_MAKER: Message("Market maker"),
        Role.VIEW_ONLY: Message("View only"),
    },
}


def label(value: StrEnum) -> Message:
    return _LABELS[type(value)][value]


def either(words: list[Message]) -> Message:
    """`Day, Week or IC`."""
    *rest, joined = words
    if rest:
        joined = Message("{one} or {other}", one=rest.pop(), other=joined)
    while rest:
        joined = Message("{one}, {others}", one=rest.pop(), others=joined)
    return joined
