"""The steps of a scenario that concern time, accounts, prices, orders and the link."""

from decimal import Decimal
from typing import Annotated, ClassVar

from pydantic import ConfigDict, Field

from terminal.api.base import Amount, Currency, Id, Lots, Model, Moment, Price
from terminal.api.commands import MoveCash, SaveAccount
from terminal.api.practice import Publish, SetQuote
from terminal.cli.rehearsal.stage import SUPERVISOR, Stage
from terminal.core.accounts import Account, AccountKind, Closing
from terminal.core.money import ZERO
from terminal.core.orders import Duration, Effect, OrderRequest, OrderType, Side
from terminal.core.text import InputError
from terminal.desk.limits import Limit, Measure

Count = Annotated[int, Field(ge=0)]


class Step(Model):
    model_config = ConfigDict(extra="forbid")

    name: ClassVar[str]  # its `do`
    reads_prices: ClassVar[bool] = False

    async def play(self, stage: Stage) -> None:
        """Raises InputError if the scenario itself is at fault."""
        raise NotImplementedError


class ClockStep(Step):
    name = "clock"

    at: Moment

    async def play(self, stage: Stage) -> None:
        if self.at < stage.clock.now():
            raise InputError(f"the clock cannot go back from {stage.clock.now().isoformat()}")
        await stage.move_clock(self.at)


class AccountStep(Step):
    name = "account"

    id: Id
    kind: AccountKind
    closing: Closing = Closing.FIFO
    cash: dict[Currency, Amount] = Field(default_factory=dict)
    loss_cut: Decimal | None = None
    professional: bool = False
    non_resident: bool = False
    add_on: Decimal = ZERO

    async def play(self, stage: Stage) -> None:
        if self.id in stage.exchange.books.ledgers:
            raise InputError(f"the account “{self.id}” is already open")
        stage.direct(SaveAccount(details=Account(**self.model_dump(exclude={"cash"}))))
        for currency, amount in self.cash.items():
            if amount:
                id = stage.desk.new_id()
                stage.direct(MoveCash(id=id, account=self.id, currency=currency, amount=amount))


class QuoteStep(Step):
    name = "quote"

    symbol: Id
    bids: tuple[tuple[Price, Lots], ...] = ()
    asks: tuple[tuple[Price, Lots], ...] = ()

    async def play(self, stage: Stage) -> None:
        symbol = stage.contract(self.symbol).symbol
        stage.direct(SetQuote(symbol=symbol, bids=self.bids, asks=self.asks))


class PublishStep(Step):
    name = "publish"

    symbol: Id
    margin: Amount | None = None
    settlement: Price | None = None
    swap: Amount | None = None
    band: tuple[Price, Price] | None = None
    max_order: Lots | None = None

    async def play(self, stage: Stage) -> None:
        symbol = stage.contract(self.symbol).symbol
        stage.direct(Publish(symbol=symbol, **self.model_dump(exclude={"symbol"})))


class OrderStep(Step):
    name = "order"
    reads_prices = True

    id: Id
    account: Id
    symbol: Id
    side: Side
    quantity: int
    type: OrderType
    price: Decimal | None = None
    trigger: Decimal | None = None
    duration: Duration | None = None
    until: Moment | None = None
    effect: Effect = Effect.OPEN
    session: Id | None = None
    cancel_on_halt: bool = False
    after: Id | None = None
    hold: bool = False

    async def play(self, stage: Stage) -> None:
        if self.id in stage.orders:
            raise InputError(f"an earlier order has the id “{self.id}”")
        terms = self.model_dump(exclude={"id", "symbol", "after", "hold"})
        request = OrderRequest(symbol=stage.symbol(self.symbol), **terms)
        after = stage.order(self.after).id if self.after else None
        stage.orders[self.id] = stage.desk.orders.submit(request, after=after, hold=self.hold).id


class AmendStep(Step):
    name = "amend"
    reads_prices = True

    id: Id
    price: Decimal | None = None
    trigger: Decimal | None = None
    quantity: int | None = None

    async def play(self, stage: Stage) -> None:
        if not (changes := self.model_dump(exclude={"id"}, exclude_none=True)):
            raise InputError("an amendment needs a price, a trigger or a quantity")
        stage.desk.orders.amend(stage.order(self.id).id, **changes)


class CancelStep(Step):
    name = "cancel"

    id: Id

    async def play(self, stage: Stage) -> None:
        stage.desk.orders.cancel(stage.order(self.id).id)


class CloseOutStep(Step):
    name = "close-out"

    account: Id
    symbol: Id
    quantity: int

    async def play(self, stage: Stage) -> None:
        account, symbol = stage.account(self.account), stage.contract(self.symbol).symbol
        if account in stage.desk.books.ledgers:
            await stage.desk.close_out(account, symbol, self.quantity)


class LimitsStep(Step):
    name = "limits"

    account: Id
    max_order: Count | None = None
    max_position: Count | None = None

    async def play(self, stage: Stage) -> None:
        account = stage.account(self.account)
        given = {Measure.ORDER_LOTS: self.max_order, Measure.POSITION: self.max_position}
        new = [Limit(m, Decimal(n), account=account) for m, n in given.items() if n is not None]
        replaced = {(limit.account, limit.measure) for limit in new}
        kept = [x for x in stage.desk.state.limits if (x.account, x.measure) not in replaced]
        stage.desk.controls.set_limits(kept + new, by=SUPERVISOR)


class DisconnectStep(Step):
    name = "disconnect"

    async def play(self, stage: Stage) -> None:
        await stage.plug(False)


class ReconnectStep(Step):
    name = "reconnect"

    async def play(self, stage: Stage) -> None:
        await stage.plug(True)


class RestartStep(Step):
    name = "restart"

    async def play(self, stage: Stage) -> None:
        await stage.restart()


STEPS: tuple[type[Step], ...] = (
    ClockStep,
    AccountStep,
    QuoteStep,
    PublishStep,
    OrderStep,
    AmendStep,
    CancelStep,
    CloseOutStep,
    LimitsStep,
    DisconnectStep,
    ReconnectStep,
    RestartStep,
)
