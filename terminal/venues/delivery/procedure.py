"""The steps by which one contract is delivered, each with its deadline in its own zone."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time
from enum import StrEnum
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo

from terminal.core.contracts import Contract
from terminal.core.orders import Side
from terminal.core.resources import resource
from terminal.venues.days import shift
from terminal.venues.editions import in_force
from terminal.venues.futures.venue import FuturesVenue
from terminal.venues.registry import Venues

_END_OF_DAY = time(23, 59, 59)


class Form(StrEnum):
    """In the order in which they are done."""

    FINAL_POSITION = "final-position"
    COMMITMENT = "commitment"
    CLS_SUBMISSION = "cls-submission"
    DIRECTIVE = "directive"
    PAYMENT = "payment"
    INABILITY = "inability"
    ALTERNATIVE = "alternative"

    @property
    def declares(self) -> bool:
        """Whether it states the final position, and with that the netting."""
        return self in (Form.FINAL_POSITION, Form.COMMITMENT)

    @property
    def is_sided(self) -> bool:
        """Whether the long and the short position each have their own."""
        return self in (Form.DIRECTIVE, Form.PAYMENT, Form.ALTERNATIVE)


class Detail(StrEnum):
    MEMBER = "member"
    CLS_BANK = "cls-bank"
    DELIVERY_BANK = "delivery-bank"
    CLEARING_NAME = "clearing-name"
    CLEARING_ACCOUNT = "clearing-account"
    CLEARING_PLACE = "clearing-place"
    BANK = "bank"
    BANK_ADDRESS = "bank-address"
    ACCOUNT_NAME = "account-name"
    ACCOUNT_NUMBER = "account-number"
    COUNTERPARTY = "counterparty"
    TERMS = "terms"
    REASON = "reason"
    REFERENCE = "reference"


@dataclass(frozen=True, slots=True)
class Blank:
    """Something that a form asks for."""

    detail: Detail
    currency: str = ""  # whose bank it is about

    @property
    def key(self) -> str:
        return f"{self.detail}:{self.currency}" if self.currency else self.detail.value


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    form: Form
    side: Side | None
    rule: str
    due: datetime | None = None
    whole_day: bool = False  # the rule gives a day and no time
    default: datetime | None = None  # after this, the member is deemed to be in default
    advice: datetime | None = None  # when a deposit's payment advices must have arrived
    directed: datetime | None = None  # when a deposit is due that a directive has promised
    row: Mapping[str, Any] = field(default_factory=dict)

    def blanks(self, contract: Contract, sides: Iterable[Side]) -> list[Blank]:
        first = Detail.REFERENCE if self.form is Form.PAYMENT else Detail.MEMBER
        found = [Blank(Detail(name)) for name in (first, *self.row.get("details", ()))]
        for side in [self.side] if self.side else sides:
            paid, received = currencies(contract, side)
            found += [Blank(Detail(name), paid) for name in self.row.get("paying", ())]
            receiving = self.row.get("receiving", {}).get(side, ())
            found += [Blank(Detail(name), received) for name in receiving]
        return found


@dataclass(frozen=True, slots=True)
class Procedure:
    steps: tuple[Step, ...]
    cls: bool | None = None  # None where the rulebook makes no such distinction
    netting: str | None = None  # the rule that allows it

    def step(self, form: Form, side: Side | None = None) -> Step | None:
        return next((s for s in self.steps if (s.form, s.side) == (form, side)), None)


def is_currency(contract: Contract) -> bool:
    """Whether it exchanges one currency for another, as bond futures and options do not."""
    pair = f"{contract.base}/{contract.currency}"
    return contract.product.startswith(pair) and not (contract.underlying or contract.legs)


def currencies(contract: Contract, side: Side) -> tuple[str, str]:
    """The one that this side pays, and the one that it receives."""
    pair = contract.currency, contract.base
    return pair if side is Side.BUY else (pair[1], pair[0])


def procedure_for(venues: Venues, contract: Contract) -> Procedure:
    """By the rulebook as it stands on the contract's last trading day."""
    last, delivery = contract.last_trading_day, contract.settlement_day
    assert last is not None
    assert delivery is not None
    zone = venues[contract.venue].zone
    venue = in_force(venues[contract.venue], datetime.combine(last, time(), zone))
    by_day_end = datetime.combine(delivery, _END_OF_DAY, zone)
    data = _data(contract.venue)
    if data is None or not isinstance(venue, FuturesVenue):
        rule = f"{contract.venue} contract specifications, Settlement Method"
        payments = (
            Step(form=Form.PAYMENT, side=side, rule=rule, due=by_day_end, whole_day=True)
            for side in Side
        )
        return Procedure(tuple(payments))
    cls = bool(venue.products[contract.product].row["cls"])
    pair = f"{contract.base}/{contract.currency}"
    days: dict[str, date] = {
        "last": last,
        "delivery": delivery,
        "eve": shift(delivery, -1, venue.is_trading_day),
        "base-eve": shift(delivery, -1, venue.calendars[contract.base].is_open),
    }

    def moment(when: Mapping[str, Any] | None) -> datetime | None:
        if when is None:
            return None
        name = when.get("zone", zone.key)
        home = {"base": contract.base, "quoted": contract.currency}.get(name)
        local = ZoneInfo(data["zones"][home] if home else name)
        return datetime.combine(days[when["day"]], when["time"], local)

    def step(form: Form, side: Side | None) -> Step | None:
        for row in data["steps"]:
            wanted = row["form"], row.get("side", side), row.get("cls", cls)
            if wanted == (form, side, cls) and pair in row.get("pairs", [pair]):
                whole_day = form is Form.PAYMENT and "due" not in row
                return Step(
                    form=form,
                    side=side,
                    rule=row["rule"],
                    due=by_day_end if whole_day else moment(row.get("due")),
                    whole_day=whole_day,
                    default=moment(row.get("default")),
                    advice=moment(row.get("advice")),
                    directed=moment(row.get("directed")),
                    row=row,
                )
        return None

    steps = (step(form, side) for form in Form for side in (Side if form.is_sided else [None]))
    return Procedure(tuple(filter(None, steps)), cls, data["netting"])


@cache
def _data(venue: str) -> dict[str, Any] | None:
    """Where an exchange has no such file, there is only the payment."""
    path = resource("rulebooks", f"{venue.lower()}-delivery.toml")
    return tomllib.loads(path.read_text(encoding="utf-8")) if path.is_file() else None
