"""The `block` step, and the blocks in a rehearsal's result."""

from decimal import Decimal
from typing import Any

from terminal.api.base import Id
from terminal.api.blocks import BlockStatus, BlockTerms, Capacity, Party
from terminal.cli.rehearsal.stage import SUPERVISOR, Stage
from terminal.cli.rehearsal.steps import Step
from terminal.core.orders import Effect
from terminal.core.text import InputError
from terminal.desk.blocks.entries import Policy
from terminal.desk.blocks.feature import Blocks
from terminal.desk.blocks.register import Status, Unfiled

_REPORTED_AS: dict[Status, Status] = {Unfiled.SENDING: BlockStatus.PENDING}


class BlockStep(Step):
    name = "block"
    reads_prices = True

    id: Id
    symbol: Id
    price: Decimal
    quantity: int
    buyer: Id
    seller: Id
    buyer_effect: Effect = Effect.OPEN
    seller_effect: Effect = Effect.OPEN
    tolerance: Decimal | None = None  # the firm's, in per cent, for this block

    async def play(self, stage: Stage) -> None:
        blocks = stage.desk.feature(Blocks)
        if self.id in blocks.items:
            raise InputError(f"an earlier block has the id “{self.id}”")
        policy = Policy(tolerance=self.tolerance)
        if policy != blocks.policy and (refusal := blocks.set_policy(policy, SUPERVISOR)):
            raise InputError(str(refusal[0].message))
        terms = BlockTerms(
            symbol=stage.symbol(self.symbol),
            price=self.price,
            quantity=self.quantity,
            buyer=_party(stage, self.buyer, self.buyer_effect),
            seller=_party(stage, self.seller, self.seller_effect),
            applicant=SUPERVISOR.member,
        )
        blocks.submit(terms, id=self.id)


def outcome(stage: Stage) -> dict[str, Any]:
    return {
        id: {
            "status": _REPORTED_AS.get(item.status, item.status),
            "violations": [violation.as_json() for violation in item.violations],
        }
        for id, item in stage.desk.feature(Blocks).items.items()
    }


def _party(stage: Stage, account: str, effect: Effect) -> Party:
    """An account that was never opened is left for the gate to refuse."""
    ledger = stage.exchange.books.ledgers.get(account)
    capacity = Capacity.of(ledger.account) if ledger else Capacity.HOUSE
    return Party(member=SUPERVISOR.member, account=account, capacity=capacity, effect=effect)
