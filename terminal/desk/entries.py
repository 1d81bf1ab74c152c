"""What the desk itself does, as the journal records it beside the exchange's events."""

from dataclasses import dataclass
from datetime import datetime
from typing import ClassVar, Literal

from terminal.core.events import Event
from terminal.core.orders import OrderRequest, Status
from terminal.core.text import Message
from terminal.core.violations import Violation
from terminal.desk.limits import Limit, Mode
from terminal.venues.books import BooksImage


@dataclass(frozen=True, kw_only=True)
class Entry(Event):
    by: str = ""  # the user; empty when the desk acted on its own


@dataclass(frozen=True, kw_only=True)
class Paper(Entry):
    """A feature's own entry, kept with the exchange's papers to rebuild the feature from."""

    lasting: ClassVar[bool] = False  # it still holds on another exchange


@dataclass(frozen=True, kw_only=True)
class InstructionEntry(Entry):
    id: str


@dataclass(frozen=True, kw_only=True)
class Instructed(InstructionEntry):
    """An order came to the gate. With violations, it was refused."""

    kind: Literal["instructed"] = "instructed"
    request: OrderRequest
    after: str | None = None
    lapses: datetime | None = None  # held for a session that ends then
    violations: tuple[Violation, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Waived(InstructionEntry):
    """Warnings were accepted or, with `override`, a supervisor let one order past the limits."""

    kind: Literal["waived"] = "waived"
    violations: tuple[Violation, ...]
    override: bool = False


@dataclass(frozen=True, kw_only=True)
class Dispatched(InstructionEntry):
    """An order is about to leave. It does not, until this is on disk."""

    kind: Literal["dispatched"] = "dispatched"
    order_id: str
    request: OrderRequest
    held: bool = False  # the desk sends it, so it sends it anew if it never arrives


@dataclass(frozen=True, kw_only=True)
class Unanswered(InstructionEntry):
    kind: Literal["unanswered"] = "unanswered"
    order_id: str


@dataclass(frozen=True, kw_only=True)
class Stopped(InstructionEntry):
    """What was still to be sent of an order will not be."""

    kind: Literal["stopped"] = "stopped"
    violations: tuple[Violation, ...]
    order_id: str | None = None  # dispatched, but never sent


@dataclass(frozen=True, kw_only=True)
class Withdrawn(InstructionEntry):
    """The order is to be cancelled, however long that takes."""

    kind: Literal["withdrawn"] = "withdrawn"
    outcome: Status = Status.CANCELLED


@dataclass(frozen=True, kw_only=True)
class Amended(InstructionEntry):
    """New terms, which hold once the exchange has cancelled or reduced these orders."""

    kind: Literal["amended"] = "amended"
    request: OrderRequest
    recall: tuple[str, ...] = ()
    reduce: tuple[str, int] | None = None  # an order, and its new quantity


@dataclass(frozen=True, kw_only=True)
class Declined(InstructionEntry):
    """An amendment or a cancel was turned down. The order works on as before."""

    kind: Literal["declined"] = "declined"
    violations: tuple[Violation, ...]
    cancel: bool = False
    by_exchange: bool = False


@dataclass(frozen=True, kw_only=True)
class Requested(Entry):
    """A command other than an order was sent or, with violations, refused."""

    kind: Literal["requested"] = "requested"
    route: str
    body: str
    violations: tuple[Violation, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Joined(Entry):
    """The desk follows this exchange from its first event. What it knew of another is void."""

    kind: Literal["joined"] = "joined"
    exchange: str


@dataclass(frozen=True, kw_only=True)
class Reconciled(Entry):
    """The books differed, and the desk took the exchange's."""

    kind: Literal["reconciled"] = "reconciled"
    books: BooksImage


@dataclass(frozen=True, kw_only=True)
class BreakFound(Entry):
    kind: Literal["break-found"] = "break-found"
    id: str
    account: str
    subject: Message
    ours: Message
    theirs: Message


@dataclass(frozen=True, kw_only=True)
class BreakCleared(Entry):
    kind: Literal["break-cleared"] = "break-cleared"
    id: str
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class LimitsSet(Entry):
    kind: Literal["limits-set"] = "limits-set"
    limits: tuple[Limit, ...]
    cancel_on_disconnect: bool = False


@dataclass(frozen=True, kw_only=True)
class ModeSet(Entry):
    kind: Literal["mode-set"] = "mode-set"
    mode: Mode


@dataclass(frozen=True, kw_only=True)
class LossCutStarted(Entry):
    kind: Literal["loss-cut-started"] = "loss-cut-started"
    account: str
    venue: str
    reason: Message


DeskEntry = (
    Instructed
    | Waived
    | Dispatched
    | Unanswered
    | Stopped
    | Withdrawn
    | Amended
    | Declined
    | Requested
    | Joined
    | Reconciled
    | BreakFound
    | BreakCleared
    | LimitsSet
    | ModeSet
    | LossCutStarted
)
