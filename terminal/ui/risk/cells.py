"""How amounts, ratios and deadlines are written in the risk panels."""

from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import ROUND_FLOOR, Decimal
from typing import TypeVar

from terminal.core.accounts import Account
from terminal.core.contracts import Contract
from terminal.core.money import format_money, plain
from terminal.core.text import Message, tr
from terminal.ui.kit import Column, Kind, Token, sign_token

R = TypeVar("R")

UNKNOWN = "–"
_WHOLE_FROM = 1000  # per cent


def money(amount: Decimal | None, currency: str, *, signed: bool = False) -> str:
    return UNKNOWN if amount is None else format_money(amount, currency, signed=signed)


def price(contract: Contract, value: Decimal | None) -> str:
    return "" if value is None else contract.format(value)


def lots(count: int) -> str:
    return f"{count:,}" if count else ""


def percent(ratio: Decimal | None) -> str:
    """Rounded down, so that a ratio below a level never reads as the level itself."""
    if ratio is None:
        return ""
    step = Decimal(1) if abs(ratio) * 100 >= _WHOLE_FROM else Decimal("0.1")
    return f"{(ratio * 100).quantize(step, ROUND_FLOOR):,f}%"


def level(ratio: Decimal | None) -> str:
    return f"{plain(ratio * 100)}%" if ratio else ""


def ratio_tone(ratio: Decimal | None, account: Account) -> Token | None:
    if ratio is None:
        return None
    if account.loss_cut and ratio < account.loss_cut:
        return Token.ERROR
    return Token.WARNING if ratio < (account.alert or 1) else None


def countdown(deadline: datetime, now: datetime) -> str:
    if deadline <= now:
        return tr("overdue")
    hours, minutes = divmod((deadline - now) // timedelta(minutes=1), 60)
    if hours:
        return tr("{hours} h {minutes} min left", hours=hours, minutes=minutes)
    seconds = (deadline - now).seconds % 60
    return tr("{minutes} min {seconds} s left", minutes=minutes, seconds=seconds)


def pnl_column(
    title: Message, amount: Callable[[R], Decimal | None], currency: Callable[[R], str]
) -> Column[R]:
    return Column(
        title,
        lambda row: money(amount(row), currency(row), signed=True),
        Kind.NUMBER,
        tone=lambda row: sign_token(amount(row)),
    )
