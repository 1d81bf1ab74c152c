"""How far an order has got, in the words that every panel uses."""

from enum import Enum, auto

from terminal.core.contracts import Contract
from terminal.core.labels import label
from terminal.core.orders import Status
from terminal.core.text import tr
from terminal.desk.instructions import Instruction
from terminal.desk.narration import describe
from terminal.ui.kit import Token, average


class Stage(Enum):
    """A live order's state, the most pressing first."""

    UNKNOWN = auto()
    CANCELLING = auto()
    AMENDING = auto()
    SENDING = auto()
    WAITING = auto()
    WORKING = auto()


def stage(item: Instruction) -> Stage | None:
    """None once it has ended."""
    if not item.status.is_live:
        return None
    if item.status is Status.UNKNOWN:
        return Stage.UNKNOWN
    if item.withdrawn:
        return Stage.CANCELLING
    return Stage.AMENDING if item.amendment else Stage[item.status.name]


def state_of(item: Instruction) -> str:
    match stage(item):
        case Stage.UNKNOWN:
            return tr("UNKNOWN")
        case Stage.CANCELLING:
            return tr("Cancelling")
        case Stage.AMENDING:
            return tr("Amending")
        case Stage.WORKING if item.filled:
            return tr("Part filled")
        case Stage.WORKING if item.triggered:
            return tr("Triggered")
        case _:
            return str(label(item.status))


def tone_of(item: Instruction) -> Token | None:
    if item.status in (Status.UNKNOWN, Status.REFUSED, Status.REJECTED):
        return Token.ERROR
    if item.status.is_live:
        return Token.ACCENT if stage(item) is Stage.WORKING else Token.WARNING
    return Token.OK if item.status is Status.FILLED else Token.MUTED


def outcome_of(item: Instruction, contract: Contract) -> str:
    """What became of an order, for the form that sent it."""
    text = tr("{state}: {order}.", state=state_of(item), order=describe(item.request))
    if (price := item.average_price) is not None:
        filled = tr("{lots} filled at {price}.", lots=item.filled, price=average(contract, price))
        text = f"{text} {filled}"
    return f"{text} {reason_of(item)}".strip()


def reason_of(item: Instruction) -> str:
    """Why it is in that state, where that is not plain."""
    if item.status is Status.UNKNOWN:
        return tr("The exchange has not answered, so it may be live. Kawase is asking.")
    if item.violations and item.status is not Status.FILLED:
        why = " ".join(map(str, item.violations))
        return tr("Unchanged: {why}", why=why) if item.status.is_live else why
    if item.status is Status.WAITING and item.after and not item.owed:
        return tr("If-Done: it goes as its first order fills.")
    if item.status is Status.WAITING:
        return tr("It goes as soon as the exchange takes orders.")
    return ""
