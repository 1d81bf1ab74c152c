"""What the desk itself does about block trades, as the journal records it."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from terminal.api.blocks import BlockTerms
from terminal.core.violations import Violation
from terminal.desk.entries import Paper


@dataclass(frozen=True, slots=True, kw_only=True)
class Policy:
    """The firm's own rules for blocks."""

    tolerance: Decimal | None = Decimal(1)  # per cent from the market; a practice value
    second_person: bool = False  # must approve each application before it goes


@dataclass(frozen=True, kw_only=True)
class BlockPrepared(Paper):
    """An application came to the gate. It goes once this is on disk, unless refused or held."""

    kind: Literal["block-prepared"] = "block-prepared"
    id: str
    terms: BlockTerms
    violations: tuple[Violation, ...] = ()
    waived: tuple[Violation, ...] = ()
    supervisor: str = ""  # who overrode the firm's limits
    held: bool = False  # for a second person


@dataclass(frozen=True, kw_only=True)
class BlockSeconded(Paper):
    kind: Literal["block-seconded"] = "block-seconded"
    id: str
    waived: tuple[Violation, ...] = ()
    supervisor: str = ""


@dataclass(frozen=True, kw_only=True)
class BlockStopped(Paper):
    """It was withdrawn or stopped before it left, or the exchange handed it back."""

    kind: Literal["block-stopped"] = "block-stopped"
    id: str
    violations: tuple[Violation, ...] = ()
    by_exchange: bool = False


@dataclass(frozen=True, kw_only=True)
class BlockPolicySet(Paper):
    lasting = True

    kind: Literal["block-policy-set"] = "block-policy-set"
    policy: Policy


BlockEntry = BlockPrepared | BlockSeconded | BlockStopped | BlockPolicySet
