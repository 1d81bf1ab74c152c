"""Why something was refused: the field, the rule and the fix."""

from dataclasses import dataclass
from enum import StrEnum

from terminal.core.text import Message, named, tr


class Code(StrEnum):
    SYMBOL = "symbol"
    TICK = "tick"
    PRICE = "price"
    TRIGGER = "trigger"
    QUANTITY = "quantity"
    ORDER_TYPE = "order-type"
    DURATION = "duration"
    SESSION = "session"
    BLOCK_MINIMUM = "block-minimum"
    BLOCK_WINDOW = "block-window"
    PRICE_BAND = "price-band"
    MARGIN = "margin"
    POSITION_LIMIT = "position-limit"
    FIRM_LIMIT = "firm-limit"
    ACCOUNT = "account"  # unknown, or not this user's
    ROLE = "role"  # this user may not do this
    LINK = "link"  # no link, no fresh price, or no journal
    STATE = "state"  # too late or too early for this request


@dataclass(frozen=True, slots=True)
class Violation:
    code: Code
    field: str
    rule: str
    message: Message

    def __str__(self) -> str:
        return tr("{message} ({rule})", message=self.message, rule=named(self.rule))

    def as_json(self) -> dict[str, str]:
        """As the commands print it."""
        text = str(self.message)
        return {"code": self.code, "field": self.field, "message": text, "rule": self.rule}
