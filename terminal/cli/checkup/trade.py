"""One trade through the whole terminal but its window, in a data folder that is then deleted."""

import argparse
import asyncio
import tempfile
from collections.abc import Callable

from terminal.cli.checkup import Finding, Health
from terminal.cli.workplace import Workplace, add_connection_options
from terminal.core.orders import OrderRequest, OrderType, Side, Status
from terminal.core.text import InputError, tr

_OPEN_MARKET = "2026-12-15T10:00+09:00"
_ORDER = OrderRequest(
    account="H1", symbol="TFX:USD/JPY", side=Side.BUY, quantity=1, type=OrderType.MARKET
)
_PATIENCE_SECONDS, _LOOK_SECONDS = 90, 0.05


def practice_trade() -> Finding:
    parser = argparse.ArgumentParser()
    add_connection_options(parser)
    with tempfile.TemporaryDirectory(prefix="kawase-doctor-", ignore_cleanup_errors=True) as folder:
        arguments = parser.parse_args(["--data-dir", folder, "--at", _OPEN_MARKET])
        try:
            return asyncio.run(_trade(Workplace.prepare(arguments)))
        except TimeoutError:
            text = tr(
                "The practice exchange did not answer in {seconds} s. "
                "Check that a firewall lets programs on this computer reach each other.",
                seconds=_PATIENCE_SECONDS,
            )
            return Finding(Health.FAILED, text)


async def _trade(workplace: Workplace) -> Finding:
    async def until(condition: Callable[[], bool]) -> None:
        while not condition():
            if workplace.problem:
                raise InputError(workplace.problem)
            await asyncio.sleep(_LOOK_SECONDS)

    try:
        async with asyncio.timeout(_PATIENCE_SECONDS):
            desk = await workplace.open()
            desk.gate.preset = ()  # a firm's limits may rightly forbid this order
            await until(lambda: desk.link.is_up and not desk.prices.is_unquoted(_ORDER.symbol))
            if violations := desk.gate.check(_ORDER).violations:
                return Finding(Health.FAILED, " ".join(str(v.message) for v in violations))
            order = desk.orders.submit(_ORDER)
            await until(lambda: not order.status.is_live)
            durable = await desk.recorder.flush()
    finally:
        await workplace.close()
    if order.status is not Status.FILLED or not durable:
        return Finding(Health.FAILED, tr("The practice order was not filled and journaled."))
    text = tr("Bought one lot of {symbol} on a scratch practice exchange.", symbol=_ORDER.symbol)
    return Finding(Health.OK, text)
