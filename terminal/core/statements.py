"""An account's margin in one currency, live or as of a close, with the lines that make it up."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from terminal.core.money import ONE, ZERO
from terminal.core.positions import NO_PNL, Pnl


@dataclass(frozen=True, slots=True, kw_only=True)
class Line:
    """One contract's part in a statement."""

    symbol: str
    currency: str  # the statement's
    long: int = 0
    short: int = 0
    margin_rate: Decimal = ZERO  # per lot
    base: Decimal = ZERO
    open: Pnl = NO_PNL  # in the contract's currency
    closed: Pnl = NO_PNL
    rate: Decimal | None = ONE  # from the contract's currency; None when there is no price for it
    unrealised: Decimal = ZERO  # in the statement's currency
    realised: Decimal = ZERO
    locked: Decimal = ZERO  # of `unrealised`: the value of bought options, which is no collateral


@dataclass(frozen=True, slots=True, kw_only=True)
class Statement:
    account: str
    currency: str
    cash: Decimal = ZERO  # the account holder's own deposit
    advanced: Decimal = ZERO  # deposited by the firm in a customer's place
    fees: Decimal = ZERO  # so far; they are billed apart, not taken from the deposit
    lines: tuple[Line, ...] = ()
    day: date | None = None  # the trading day of the close; None when live
    deadline: datetime | None = None  # by when that close's shortfall is due

    @property
    def base(self) -> Decimal:
        return sum((line.base for line in self.lines), ZERO)

    @property
    def realised(self) -> Decimal:
        """Closed P&L that has not yet moved into cash."""
        return sum((line.realised for line in self.lines), ZERO)

    @property
    def unrealised(self) -> Decimal:
        return sum((line.unrealised for line in self.lines), ZERO)

    @property
    def locked(self) -> Decimal:
        return sum((line.locked for line in self.lines), ZERO)

    @property
    def is_priced(self) -> bool:
        """False when some P&L is left out for want of a conversion rate."""
        return all(line.rate is not None for line in self.lines)

    @property
    def equity(self) -> Decimal:
        return self.cash + self.realised + self.unrealised

    @property
    def required(self) -> Decimal:
        """Base margin, less gains and plus losses. The rule sets no floor, so nor does this."""
        return self.base + self.locked - self.realised - self.unrealised

    @property
    def shortfall(self) -> Decimal:
        """What the holder must deposit. An advance by the firm does not relieve a customer."""
        return max(ZERO, self.required - self.cash)

    @property
    def due_to_exchange(self) -> Decimal:
        """What of the shortfall the firm has not advanced."""
        return max(ZERO, self.shortfall - self.advanced)

    @property
    def withdrawable(self) -> Decimal:
        """Closed gains free the deposit, but cannot be taken themselves."""
        return max(ZERO, min(self.cash, self.free))

    @property
    def free(self) -> Decimal:
        """What is over after base margin and losses. Open gains free nothing."""
        return self.cash + self.realised + min(ZERO, self.unrealised - self.locked) - self.base

    @property
    def ratio(self) -> Decimal | None:
        """Equity over base margin."""
        base = self.base
        return self.equity / base if base else None
