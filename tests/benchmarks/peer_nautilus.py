"""Prints the seconds that NautilusTrader's risk engine takes over each of many limit orders."""

import json
import time

from nautilus_trader.cache.cache import Cache
from nautilus_trader.common.component import LiveClock, MessageBus
from nautilus_trader.common.factories import OrderFactory
from nautilus_trader.config import RiskEngineConfig
from nautilus_trader.core.uuid import UUID4
from nautilus_trader.execution.messages import SubmitOrder
from nautilus_trader.model.enums import OrderSide
from nautilus_trader.model.identifiers import AccountId, StrategyId, TraderId
from nautilus_trader.portfolio.portfolio import Portfolio
from nautilus_trader.risk.engine import RiskEngine
from nautilus_trader.test_kit.providers import TestInstrumentProvider
from nautilus_trader.test_kit.stubs.events import TestEventStubs

ORDERS = 20_000
TRADER, STRATEGY = TraderId("BENCH-1"), StrategyId("BENCH-1")


def main():
    clock, cache, share = LiveClock(), Cache(), TestInstrumentProvider.equity()
    bus, passed, denied = MessageBus(TRADER, clock), [], []
    bus.register("ExecEngine.execute", passed.append)
    bus.register("ExecEngine.process", denied.append)
    cache.add_instrument(share)
    portfolio = Portfolio(bus, cache, clock)
    portfolio.update_account(TestEventStubs.cash_account_state(AccountId(f"{share.id.venue}-1")))
    limits = RiskEngineConfig(
        max_order_submit_rate=f"{2 * ORDERS}/00:00:01",
        max_notional_per_order={str(share.id): 50_000},
    )
    engine = RiskEngine(portfolio, bus, cache, clock, limits)
    engine.start()
    factory, spans = OrderFactory(TRADER, STRATEGY, clock), []

    def buy(shares):
        order = factory.limit(share.id, OrderSide.BUY, share.make_qty(shares), share.make_price(90))
        return SubmitOrder(TRADER, STRATEGY, order, UUID4(), clock.timestamp_ns())

    for command in [buy(1 + n % 9) for n in range(ORDERS)]:
        start = time.perf_counter()
        engine.execute(command)
        spans.append(time.perf_counter() - start)
    engine.execute(buy(1000))  # with no account it would check nothing, and pass this too
    assert (len(passed), len(denied)) == (ORDERS, 1)
    print(json.dumps(spans))


if __name__ == "__main__":
    main()
