"""Rolling a position: closing one month and opening a later one, lot for lot."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from decimal import Decimal

from terminal.core.accounts import Closing
from terminal.core.contracts import Contract
from terminal.core.orders import Duration, Effect, Fill, OrderRequest, Side, Status
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.desk.desk import Desk
from terminal.desk.gate import DESK, FIRM_LIMITS, Consent, Timing, Verdict

_NO_OVERRIDE = "Firm limits, on a roll's far leg"


@dataclass(frozen=True, slots=True, kw_only=True)
class Roll:
    account: str
    held: Side
    lots: int
    near: str
    far: str
    near_price: Decimal
    far_price: Decimal

    @property
    def spread(self) -> Decimal:
        return self.far_price - self.near_price

    def legs(self) -> tuple[OrderRequest, OrderRequest]:
        opening = OrderRequest(
            account=self.account,
            symbol=self.far,
            side=self.held,
            quantity=self.lots,
            price=self.far_price,
            duration=Duration.DAY,
        )
        closing = replace(
            opening,
            symbol=self.near,
            side=self.held.opposite,
            price=self.near_price,
            effect=Effect.CLOSE,
        )
        return closing, opening


def later_months(desk: Desk, contract: Contract) -> list[Contract]:
    """Those into which a future can be rolled, nearest first."""
    last = contract.last_trading_day
    if last is None or contract.underlying:
        return []
    listed = desk.venues[contract.venue].contracts(desk.clock.now())
    futures = (c for c in listed if c.product == contract.product and not c.underlying)
    return [c for c in futures if (c.last_trading_day or last) > last]


def free_lots(desk: Desk, account: str, symbol: str, held: Side) -> int:
    """The lots that no live order is already closing."""
    ledger = desk.books.ledgers[account]
    effect = Effect.CLOSE if ledger.account.closing is Closing.DESIGNATED else None
    closing = desk.books.pending(account, symbol, held.opposite, effect)
    return max(0, ledger.position(symbol).held(held) - closing)


def check_roll(desk: Desk, roll: Roll) -> Verdict:
    """The far leg is checked as it will be on release, with the near leg gone."""
    near, far = roll.legs()
    first, second = desk.orders.check(near), desk.orders.check(far)
    found = [*first.violations, *_on_release(desk, roll, second.violations)]
    if roll.lots > (free := free_lots(desk, roll.account, roll.near, roll.held)):
        text = Message("{free} lots are open and not being closed. Enter no more.", free=free)
        found.append(Violation(Code.QUANTITY, "quantity", DESK, text))
    warnings = (*first.warnings, *second.warnings)
    return Verdict(tuple(dict.fromkeys(found)), tuple(dict.fromkeys(warnings)))


def send_roll(desk: Desk, roll: Roll, consent: Consent) -> tuple[Violation, ...]:
    """Why neither leg went. The far leg waits at the desk for the near leg's fills."""
    if violations := check_roll(desk, roll).standing(consent):
        return violations
    near, far = roll.legs()
    first = desk.orders.submit(near, consent=consent)
    if first.status is Status.REFUSED:
        return first.violations
    return desk.orders.submit(far, after=first.id, consent=consent).violations


def _on_release(desk: Desk, roll: Roll, found: tuple[Violation, ...]) -> Iterator[Violation]:
    excusable = desk.gate.check(roll.legs()[1], Timing.ON_RELEASE).violations
    for violation in found:
        if violation.code is Code.POSITION_LIMIT:  # net over all months, which a roll leaves be
            continue
        if violation.code is Code.MARGIN and violation.field == "quantity" and _covered(desk, roll):
            continue
        # An override does not last until the release, when such a limit would strand the roll.
        strands = violation.rule == FIRM_LIMITS and violation not in excusable
        yield replace(violation, rule=_NO_OVERRIDE) if strands else violation


def _covered(desk: Desk, roll: Roll) -> bool:
    """Whether the margin that the near leg frees makes up for what the far leg lacks."""
    ledger, now = deepcopy(desk.books.ledgers[roll.account]), desk.clock.now()
    (near, far), contract = roll.legs(), desk.venues.contract(roll.near)
    fill = Fill(
        id="roll",
        order_id=None,
        account=roll.account,
        symbol=roll.near,
        side=near.side,
        quantity=roll.lots,
        price=roll.near_price,
        at=now,
        day=now.date(),
        effect=Effect.CLOSE,
    )
    desk.venues[roll.near].clearing.book(ledger, contract, fill)
    margin, currency = desk.margin, contract.margin_currency
    statement = margin.statement(ledger, currency)
    needed = margin.order_margin(ledger, currency) + margin.added_by(ledger, far)
    return needed <= statement.equity - statement.locked
