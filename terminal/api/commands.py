"""Commands about orders and accounts."""

from pydantic import Field

from terminal.api.base import Amount, Command, Currency, Id, Lots
from terminal.core.accounts import Account, Right
from terminal.core.orders import OrderRequest


class PlaceOrder(Command):
    """Enters an order. An id is used once: a repeat gets the first answer."""

    route = "orders/place"
    right = Right.TRADE

    order_id: Id
    chain: Id = Field(description="Shared by an order and those that replace or renew it")
    request: OrderRequest


class OrderCommand(Command):
    right = Right.TRADE

    order_id: Id
    account: Id


class CancelOrder(OrderCommand):
    """Cancels what is left of an order. If the id is new, it is rejected from now on."""

    route = "orders/cancel"

    replacing: bool = Field(
        default=False, description="Echoed in the event: a new order is to follow"
    )


class ReduceOrder(OrderCommand):
    """Lowers an order's quantity, and keeps its priority."""

    route = "orders/reduce"

    quantity: Lots = Field(description="The new total, fills included")


class QueryOrder(OrderCommand):
    """Settles an order's fate. If the id is new it is rejected, so a late copy cannot trade."""

    route = "orders/query"


class CancelOnSilence(Command):
    """Cancels this user's orders unless it is sent again within `seconds`. Zero turns it off."""

    route = "orders/cancel-on-silence"
    right = Right.TRADE

    seconds: int = Field(ge=0, le=600)


class SaveAccount(Command):
    """Opens an account, or changes its details."""

    route = "accounts/save"
    right = Right.ADMINISTER

    details: Account


class MoveCash(Command):
    """Deposits margin or, with a negative amount, withdraws it."""

    route = "accounts/cash"
    right = Right.ADMINISTER

    id: Id
    account: Id
    currency: Currency
    amount: Amount
    advanced: bool = Field(default=False, description="The firm's money, in a customer's place")


class DeclareCloseOut(Command):
    """Offsets long lots against short ones on a designated account."""

    route = "accounts/close-out"
    right = Right.DECLARE

    id: Id
    account: Id
    symbol: Id
    quantity: Lots
    lots: tuple[Id, ...] = Field(
        default=(), description="Taken first, on either side; then the oldest"
    )
