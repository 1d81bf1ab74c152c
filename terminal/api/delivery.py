"""The paperwork of physical delivery."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from terminal.api.base import Command, Id
from terminal.core.accounts import Right
from terminal.core.events import AccountEvent
from terminal.core.orders import Side
from terminal.venues.delivery.cases import Filing
from terminal.venues.delivery.procedure import Form

LONGEST_DETAIL = 300

_Text = Annotated[str, StringConstraints(max_length=LONGEST_DETAIL)]


class FileDelivery(Command):
    """Submits a member's delivery form. An id is used once: a repeat gets the first answer."""

    route = "deliveries/file"
    right = Right.ADMINISTER

    id: Id
    symbol: Id
    form: Form
    side: Side | None = Field(default=None, description="For a form that each side has")
    long: int = Field(ge=0, description="The member's lots to deliver, after any netting")
    short: int = Field(ge=0)
    details: dict[Id, _Text] = Field(default_factory=dict, max_length=40)
    netted: bool = Field(default=False, description="On the form that declares the position")
    agreement: bool = Field(default=False, description="The written one that netting needs")
    consents: tuple[Id, ...] = Field(
        default=(), max_length=100_000, description="Customers who asked in writing to be netted"
    )


@dataclass(frozen=True, kw_only=True)
class DeliveryFiled(AccountEvent):
    """One account's part in a filing. The parts share a reference."""

    kind: Literal["delivery-filed"] = "delivery-filed"
    filing: Filing


DeliveryEvent = DeliveryFiled

COMMANDS: tuple[type[Command], ...] = (FileDelivery,)
