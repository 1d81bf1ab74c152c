"""The end-of-day position adjustment between market makers: TFX Enforcement Regulations 6."""

from terminal.core.events import Settled
from terminal.core.orders import Origin, Side
from terminal.core.shares import pro_rata
from terminal.practice.department import Department
from terminal.venues.venue import Matching


class PositionAdjustment(Department):
    def before_settlement(self, settled: Settled) -> None:
        """The smaller side is closed whole, and the larger pro rata, at the settlement price."""
        exchange = self.exchange
        if exchange.venues[settled.venue].matching is not Matching.MARKET_MAKER:
            return
        makers = {k: x for k, x in exchange.books.ledgers.items() if x.account.makes_markets}
        held = {symbol for ledger in makers.values() for symbol in ledger.positions}
        for symbol in sorted(held & settled.prices.keys()):
            sides = {
                side: {name: ledger.position(symbol).held(side) for name, ledger in makers.items()}
                for side in Side
            }
            lots = min(sum(weights.values()) for weights in sides.values())
            for side, weights in sides.items():
                for account, share in pro_rata(lots, weights).items():
                    if share:
                        exchange.trade(
                            account,
                            symbol,
                            side.opposite,
                            share,
                            settled.prices[symbol],
                            origin=Origin.ADJUSTMENT,
                            day=settled.day,
                        )
