"""Flattening and reversing one account's position in one product."""

import asyncio
from dataclasses import replace

from terminal.core.accounts import Closing
from terminal.core.orders import Effect, OrderRequest, Side, Status
from terminal.core.text import Message
from terminal.desk.desk import Desk
from terminal.desk.instructions import Instruction
from terminal.desk.notes import Severity
from terminal.ui.kit import Workbench
from terminal.ui.trading.sending import send

_GLANCE = 0.01  # seconds between looks at orders that have yet to end


async def turn(bench: Workbench, account: str, symbol: str, *, reverse: bool) -> None:
    """Cancels first and sizes the order afterwards, since a cancel can lose to a fill."""
    desk = bench.desk
    if not await _ended(desk, desk.orders.cancel_all(account=account, symbol=symbol)):
        text = Message("Not every cancel is confirmed, so the position is left as it is.")
        bench.tell(text, Severity.ERROR)
        return
    sent: list[Instruction] = []
    for request in _orders(desk, account, symbol, reverse):
        item = await send(bench, request)
        if item is None or item.status is Status.REFUSED:
            break
        sent.append(item)
    if await _ended(desk, sent) and (left := sum(x.request.quantity - x.filled for x in sent)):
        text = Message("{lots} lots of {symbol} did not fill.", lots=left, symbol=symbol)
        bench.tell(text, Severity.WARNING)


def _orders(desk: Desk, account: str, symbol: str, reverse: bool) -> list[OrderRequest]:
    ledger, closing = desk.books.ledgers[account], desk.orders.closing_orders(account, symbol)
    net = ledger.position(symbol).net
    if not (reverse and net):
        return closing
    opening = desk.orders.at_market(account, symbol, Side.SELL if net > 0 else Side.BUY, abs(net))
    if ledger.account.closing is Closing.FIFO:
        return [replace(opening, quantity=2 * abs(net))]
    return [*closing, replace(opening, effect=Effect.OPEN)]


async def _ended(desk: Desk, items: list[Instruction]) -> bool:
    for _ in range(int(desk.settings.patience / _GLANCE)):
        if not any(item.status.is_live for item in items):
            return True
        await asyncio.sleep(_GLANCE)
    return False
