"""The one gate: the exchange's rules, then the firm's limits, then margin."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto

from terminal.core.accounts import Closing, Right, User
from terminal.core.labels import label
from terminal.core.market import Phase
from terminal.core.money import ZERO, format_money
from terminal.core.orders import Effect, OrderRequest, OrderType
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.desk.firm_rules import Candidate, FirmRules
from terminal.desk.limits import Limit, Measure, Mode
from terminal.desk.link import Link
from terminal.desk.links import Links
from terminal.desk.margin import Margin
from terminal.desk.prices import Prices
from terminal.desk.recorder import Recorder
from terminal.venues.position_limits import check_position_limits

FIRM_LIMITS = "Firm limits"
CONTROLS = "Firm controls"
DESK = "Kawase"

# These faults leave an order's figures unfit to compute with.
_MALFORMED = {Code.SYMBOL, Code.PRICE, Code.TRIGGER}
# These say nothing about an order that is sent later; it comes to the gate again then.
_ONLY_WHEN_SENT = {Measure.POSITION, Measure.DAILY_LOSS, Measure.MESSAGE_RATE, Measure.SELF_MATCH}
# An order that only reduces a position over its limit passes these. The others then only warn.
_OF_SIZE = {Measure.ORDER_LOTS, Measure.ORDER_VALUE, Measure.POSITION}


class Timing(Enum):
    NOW = auto()
    NEXT_OPEN = auto()  # held, if the market is closed, for when it next takes orders
    ON_RELEASE = auto()  # an If-Done order, or an amendment of one that is waiting


@dataclass(frozen=True, slots=True)
class Consent:
    """What has been agreed to for one order."""

    warnings: bool = False  # the dealer has seen them
    supervisor: User | None = None  # overrides the firm's limits, once


NO_CONSENT = Consent()


@dataclass(frozen=True, slots=True)
class Verdict:
    violations: tuple[Violation, ...] = ()
    warnings: tuple[Violation, ...] = ()  # the order goes once the dealer confirms these

    @property
    def overridable(self) -> bool:
        """Whether a supervisor could let it through: only firm limits stand in its way."""
        return bool(self.violations) and all(v.rule == FIRM_LIMITS for v in self.violations)

    def standing(self, consent: Consent) -> tuple[Violation, ...]:
        """What still stops an order, given what has been agreed to."""
        overrides = consent.supervisor is not None and consent.supervisor.may(Right.SUPERVISE)
        if self.violations:
            return () if overrides and self.overridable else self.violations
        return () if consent.warnings or overrides else self.warnings


class Gate:
    def __init__(self, recorder: Recorder, link: Links, prices: Prices, margin: Margin) -> None:
        self._recorder, self._link, self.prices, self._margin = recorder, link, prices, margin
        self._state, self._books = recorder.state, recorder.state.books
        self.firm = FirmRules(self._books, prices, margin)
        self.preset: tuple[Limit, ...] = ()  # bind beside the supervisor's, who cannot edit them
        self.option_deltas: dict[tuple[str, str], Decimal] = {}  # as entered, by holder and limit

    def check(
        self, request: OrderRequest, timing: Timing = Timing.NOW, replacing: int = 0
    ) -> Verdict:
        """Every reason to stop an order, all at once. It changes nothing."""
        venues, now = self._books.venues, self._recorder.clock.now()
        ledger, contract = self._books.ledgers.get(request.account), venues.find(request.symbol)
        at = now
        if contract and timing is not Timing.NOW:
            session = venues.session(contract, now)
            if timing is Timing.ON_RELEASE and session.phase is not Phase.OPEN:
                at = session.opens_at or now
            elif session.phase is Phase.CLOSED:
                at = session.until or now
        found = self._books.check(request, at)
        fit = not any(v.code in _MALFORMED for v in found) and request.quantity > 0
        link = self._link.home(request.account)
        found += self.readiness(Right.TRADE, link)
        if contract:
            found += self._link.uncarried(request)
        if contract and not link.connection.reaches(contract.symbol):
            text = Message(
                "{account} is not kept at a connection to {venue}. Choose an account that is.",
                account=request.account,
                venue=contract.venue,
            )
            found.append(Violation(Code.ACCOUNT, "account", DESK, text))
        elif contract and at == now and link.is_up and self.prices.is_stale(contract.symbol):
            text = Message("The price of {symbol} is stale. Wait for it.", symbol=contract.symbol)
            found.append(Violation(Code.LINK, "symbol", DESK, text))
        if ledger is None:
            text = Message("“{account}” is not one of your accounts.", account=request.account)
            found.append(Violation(Code.ACCOUNT, "account", DESK, text))
        if not (ledger and contract and fit):
            return Verdict(tuple(found))
        order = Candidate(request, contract, ledger, self._link.user.name, now, replacing)
        later = timing is Timing.ON_RELEASE
        found += self._controls(order, later)
        if not later:
            found += check_position_limits(self._books, request, now, self.option_deltas, replacing)
        blocks, warnings = self._limits(order, later)
        if not later:
            blocks += self._order_margin(order)
        return Verdict((*found, *blocks), tuple(warnings))

    def readiness(self, right: Right, link: Link | None = None) -> Iterator[Violation]:
        """Why nothing of this kind can be sent now: by default, over the first connection."""
        link = link or self._link.first
        if not link.is_up:
            text = Message("The link is down, and nothing is queued. Send it again once it is up.")
            yield Violation(Code.LINK, "link", DESK, text)
        elif not link.user.may(right):
            text = Message("The {role} role may not do this.", role=label(link.user.role))
            yield Violation(Code.ROLE, "user", DESK, text)
        if self._recorder.journal.problem:
            yield Violation(Code.LINK, "journal", DESK, self._recorder.journal_trouble())

    def _controls(self, order: Candidate, later: bool) -> Iterator[Violation]:
        request, image = order.request, self._state.image
        if image.mode is Mode.KILLED:
            text = Message("The kill switch is on. A supervisor can release it.")
            yield Violation(Code.FIRM_LIMIT, "mode", CONTROLS, text)
        if later:
            return
        if image.mode is Mode.REDUCE_ONLY and not self.firm.only_reduces(order):
            text = Message("Reduce-only mode is on, and this order could add to a position.")
            yield Violation(Code.FIRM_LIMIT, "mode", CONTROLS, text)
        if request.account in image.liquidating and request.type is not OrderType.LOSS_CUT:
            text = Message(
                "{account} is being loss-cut. Wait until it is flat.", account=request.account
            )
            yield Violation(Code.MARGIN, "account", CONTROLS, text)
        designated = order.ledger.account.closing is Closing.DESIGNATED
        if designated and request.effect is Effect.CLOSE and not self.firm.only_reduces(order):
            text = Message(
                "{held} lots are open to close, those in other closing orders included. "
                "Enter fewer, or order to open.",
                held=order.ledger.position(request.symbol).held(request.side.opposite),
            )
            yield Violation(Code.QUANTITY, "quantity", DESK, text)

    def _limits(self, order: Candidate, later: bool) -> tuple[list[Violation], list[Violation]]:
        request = order.request
        blocks: list[Violation] = []
        warnings: list[Violation] = []
        if request.type is OrderType.LOSS_CUT and self.firm.only_reduces(order):
            return blocks, warnings
        limits = [
            limit
            for limit in (*self.preset, *self._state.limits)
            if limit.covers(order.dealer, request.account, order.contract)
            and not (later and limit.measure in _ONLY_WHEN_SENT)
        ]
        mends_any = self._mends_an_excess(order, limits)
        # A supervisor's own position limit must not open a way round the preset ones.
        mends_preset = mends_any and self._mends_an_excess(
            order, [limit for limit in limits if limit in self.preset]
        )
        for limit in limits:
            mending = mends_any and (mends_preset or limit not in self.preset)
            if mending and limit.measure in _OF_SIZE:
                continue
            if breach := self.firm.breach(order, limit):
                rule = CONTROLS if limit in self.preset else FIRM_LIMITS
                violation = Violation(Code.FIRM_LIMIT, breach[0], rule, breach[1])
                (blocks if limit.blocks and not mending else warnings).append(violation)
        return blocks, warnings

    def _mends_an_excess(self, order: Candidate, limits: list[Limit]) -> bool:
        held = order.ledger.position(order.request.symbol).held(order.request.side.opposite)
        exceeded = held > 0 and any(held > x.value for x in limits if x.measure is Measure.POSITION)
        return exceeded and self.firm.only_reduces(order)

    def _order_margin(self, order: Candidate) -> Iterator[Violation]:
        ledger, contract = order.ledger, order.contract
        rule = self._books.venues[contract.venue].clearing.order_margin_rule(ledger)
        if rule is None or self.firm.only_reduces(order):
            return
        legs = self.firm.legs(order)
        added = sum((self._margin.added_by(ledger, x.request, x.replacing) for x in legs), ZERO)
        if added <= 0:
            return
        currency = contract.margin_currency
        statement = self._margin.statement(ledger, currency)
        needed = self._margin.order_margin(ledger, currency) + added
        collateral = statement.equity - statement.locked
        if not statement.is_priced:
            text = Message(
                "Part of the account's P&L has no price to check margin by. Wait for one."
            )
            yield Violation(Code.MARGIN, "account", rule, text)
        elif needed > collateral:
            text = Message(
                "Order margin would be {needed} {currency}, and the account has {equity}. "
                "Deposit {short}, or enter fewer lots.",
                needed=format_money(needed, currency),
                currency=currency,
                equity=format_money(collateral, currency),
                short=format_money(needed - collateral, currency),
            )
            yield Violation(Code.MARGIN, "quantity", rule, text)
