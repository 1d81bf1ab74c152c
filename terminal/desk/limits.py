"""The firm's own limits, as a supervisor sets them."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from terminal.core.contracts import Contract
from terminal.core.money import ZERO
from terminal.core.text import Message

REPEAT_SECONDS = 10


class Measure(StrEnum):
    ORDER_LOTS = "order-lots"
    ORDER_VALUE = "order-value"  # in the firm's currency
    POSITION = "position"  # lots of one contract in one account, if every live order filled
    DISTANCE = "distance"  # per cent from the market
    DAILY_LOSS = "daily-loss"  # of one account since its last close, in the firm's currency
    MESSAGE_RATE = "message-rate"  # orders in any second
    REPEATS = "repeats"  # identical orders in any REPEAT_SECONDS
    SELF_MATCH = "self-match"  # takes no value


MEASURE_NAMES = {
    Measure.ORDER_LOTS: Message("Largest order (lots)"),
    Measure.ORDER_VALUE: Message("Largest order (value)"),
    Measure.POSITION: Message("Worst-case position (lots)"),
    Measure.DISTANCE: Message("Distance from the market (%)"),
    Measure.DAILY_LOSS: Message("Daily loss"),
    Measure.MESSAGE_RATE: Message("Orders a second"),
    Measure.REPEATS: Message("Identical orders in {seconds} s", seconds=REPEAT_SECONDS),
    Measure.SELF_MATCH: Message("Self-matching"),
}


@dataclass(frozen=True, slots=True)
class Limit:
    """Binds the orders of a dealer, an account and a product. None stands for each of them."""

    measure: Measure
    value: Decimal = ZERO
    blocks: bool = True  # or only warns
    dealer: str | None = None
    account: str | None = None
    product: str | None = None  # a symbol, or the part of one that its months share

    def covers(self, dealer: str, account: str, contract: Contract) -> bool:
        return (
            self.account in (None, account)
            and self.dealer in (None, dealer)
            and self.product in (None, contract.symbol, f"{contract.venue}:{contract.product}")
        )


class Mode(StrEnum):
    NORMAL = "normal"
    REDUCE_ONLY = "reduce-only"
    KILLED = "killed"


# Practice values, which a new practice journal starts with.
PRACTICE_LIMITS = (
    Limit(Measure.ORDER_LOTS, Decimal(200), blocks=False),
    Limit(Measure.POSITION, Decimal(2000)),
    Limit(Measure.DISTANCE, Decimal(2), blocks=False),
    Limit(Measure.MESSAGE_RATE, Decimal(50)),
    Limit(Measure.REPEATS, Decimal(5), blocks=False),
    Limit(Measure.SELF_MATCH),
)
