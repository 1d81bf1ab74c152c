"""The firm's block applications and those of other members with it: a fold of events."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from terminal.api.blocks import Block, BlockReported, BlockStatus, BlockTerms
from terminal.core.events import Event
from terminal.core.orders import Side
from terminal.core.text import Message
from terminal.core.violations import Violation
from terminal.desk.blocks.entries import BlockPrepared, BlockSeconded, BlockStopped


class Unfiled(StrEnum):
    """Where an application stands while the exchange has said nothing of it."""

    PROPOSED = "proposed"  # waiting for a second person
    SENDING = "sending"  # it may or may not have arrived
    REFUSED = "refused"  # by the desk, and never sent
    WITHDRAWN = "withdrawn"  # in place of a second approval


Status = Unfiled | BlockStatus

LABELS: dict[Status, Message] = {
    Unfiled.PROPOSED: Message("Needs second approval"),
    Unfiled.SENDING: Message("Sending"),
    Unfiled.REFUSED: Message("Refused"),
    Unfiled.WITHDRAWN: Message("Withdrawn"),
    BlockStatus.PENDING: Message("Pending"),
    BlockStatus.DISAPPROVED: Message("Disapproved"),
    BlockStatus.APPROVED: Message("Approved"),
    BlockStatus.CONFIRMED: Message("Confirmed"),
    BlockStatus.REVERSED: Message("Reversed"),
}


@dataclass(slots=True, kw_only=True)
class Application:
    id: str
    terms: BlockTerms
    at: datetime
    dealer: str
    status: Status
    incoming: bool = False  # another member applied
    violations: tuple[Violation, ...] = ()
    waived: tuple[Violation, ...] = ()
    second: str = ""  # who else approved it
    block: Block | None = None

    @property
    def own_sides(self) -> list[Side]:
        """Those of this firm whose accounts the user may see."""
        terms = self.terms
        member = terms.counterparty if self.incoming else terms.applicant
        return [side for side in terms.sides_of(member or "") if terms.party(side).account]

    @property
    def deadline(self) -> datetime | None:
        """For the other member's objection."""
        return self.block.deadline if self.block and self.status is BlockStatus.APPROVED else None

    @property
    def is_undecided(self) -> bool:
        return self.status in (Unfiled.SENDING, BlockStatus.PENDING)


class Register:
    def __init__(self) -> None:
        self.items: dict[str, Application] = {}  # oldest first
        self.open: dict[str, Application] = {}  # undecided, or with an objection still possible

    def apply(self, event: Event) -> Application | None:
        """The application that the event is about, if any."""
        match event:
            case BlockPrepared():
                going = Unfiled.PROPOSED if event.held else Unfiled.SENDING
                item = self.items[event.id] = Application(
                    id=event.id,
                    terms=event.terms,
                    at=event.at,
                    dealer=event.by,
                    status=Unfiled.REFUSED if event.violations else going,
                    violations=event.violations,
                    waived=event.waived,
                )
            case BlockSeconded() if event.id in self.items:
                item = self.items[event.id]
                item.status, item.second = Unfiled.SENDING, event.by
            case BlockStopped() if event.id in self.items:
                item = self.items[event.id]
                stopped = Unfiled.REFUSED if event.violations else Unfiled.WITHDRAWN
                item.status = BlockStatus.DISAPPROVED if event.by_exchange else stopped
                item.violations = event.violations
            case BlockReported():
                item = self._hear(event)
            case _:
                return None
        return self._index(item)

    def _index(self, item: Application) -> Application:
        if item.is_undecided or item.deadline:
            self.open[item.id] = item
        else:
            self.open.pop(item.id, None)
        return item

    def _hear(self, event: BlockReported) -> Application:
        block, terms = event.block, event.block.terms
        id = block.id or f"#{block.reference}"
        if id not in self.items:  # from another terminal, or another member
            side = Side.BUY if terms.buyer.account == event.account else Side.SELL
            self.items[id] = Application(
                id=id,
                terms=terms,
                at=block.applied_at,
                dealer=block.dealer,
                status=Unfiled.SENDING,
                incoming=terms.party(side).member != terms.applicant,
            )
        item = self.items[id]
        item.block = block.with_sides_of(item.block)
        item.terms, item.status, item.violations = item.block.terms, block.status, block.violations
        return item
