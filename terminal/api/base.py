"""What all messages share."""

from datetime import datetime
from decimal import Decimal
from typing import Annotated, ClassVar

from pydantic import AfterValidator, AwareDatetime, BaseModel, ConfigDict, Field, StringConstraints

from terminal.core.accounts import Right
from terminal.core.clock import EARLIEST, LATEST
from terminal.core.money import MAX_AMOUNT, MAX_LOTS, MAX_PLACES, MAX_PRICE, is_sane


def _price(value: Decimal) -> Decimal:
    if not is_sane(value):
        raise ValueError(f"must be at most {MAX_PRICE:,}, with at most {MAX_PLACES} decimals")
    return value


def _amount(value: Decimal) -> Decimal:
    if not is_sane(value, MAX_AMOUNT):
        raise ValueError(f"must be at most {MAX_AMOUNT:,}, with at most {MAX_PLACES} decimals")
    return value


def _moment(value: datetime) -> datetime:
    if not EARLIEST <= value < LATEST:
        raise ValueError(f"must be from {EARLIEST.year} and before {LATEST.year}")
    return value


Id = Annotated[str, StringConstraints(min_length=1, max_length=128, pattern=r"^[^\x00-\x1f\x7f]+$")]
Currency = Annotated[str, StringConstraints(pattern=r"^[A-Z]{3}$")]
Lots = Annotated[int, Field(ge=1, le=MAX_LOTS)]
Price = Annotated[Decimal, AfterValidator(_price)]
Amount = Annotated[Decimal, AfterValidator(_amount)]
Moment = Annotated[AwareDatetime, AfterValidator(_moment)]


class Model(BaseModel):
    # Validators are built on first use, which keeps them out of the start-up.
    model_config = ConfigDict(frozen=True, defer_build=True)


class Command(Model):
    """A request to the exchange, sent as `POST /v1/{route}`. Sending one twice does it once.

    The reply says whether it was taken. What it did comes as events.
    """

    model_config = ConfigDict(extra="forbid")

    route: ClassVar[str]
    right: ClassVar[Right]
