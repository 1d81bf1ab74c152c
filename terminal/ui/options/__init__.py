"""The option chain, net Greeks, the strategy builder, exercise, and requests for quotes."""

from terminal.api.exercise import InstructExercise
from terminal.api.rfqs import RequestQuote
from terminal.core.text import Message
from terminal.desk.desk import Desk
from terminal.desk.exercise import Exercise
from terminal.desk.rfqs import Rfqs
from terminal.ui.kit import Group, PanelSpec, Workbench, lazy
from terminal.ui.options import actions


def _trades_options(desk: Desk) -> bool:
    return any(desk.link.to(venue.code) for venue in desk.venues.with_options)


PANELS = (
    PanelSpec(
        "chain",
        Message("Option chain"),
        lazy(f"{__name__}.chain:ChainPanel"),
        Group.MARKET,
        available=_trades_options,
        actions=actions.CHAIN,
    ),
    PanelSpec(
        "strategy",
        Message("Strategy"),
        lazy(f"{__name__}.strategy:StrategyPanel"),
        available=_trades_options,
        actions=actions.STRATEGY,
    ),
    PanelSpec(
        "rfqs",
        Message("Quote requests"),
        lazy(f"{__name__}.rfqs:RfqPanel"),
        available=lambda desk: desk.link.offers(RequestQuote),
        actions=actions.RFQS,
    ),
    PanelSpec(
        "greeks",
        Message("Greeks"),
        lazy(f"{__name__}.greeks:GreeksPanel"),
        Group.RISK,
        available=_trades_options,
    ),
    PanelSpec(
        "exercises",
        Message("Exercise"),
        lazy(f"{__name__}.exercises:ExercisePanel"),
        Group.CLEARING,
        available=lambda desk: desk.link.offers(InstructExercise),
        actions=actions.EXERCISES,
    ),
)


def install(bench: Workbench) -> None:
    bench.desk.feature(Exercise)
    rfqs = bench.desk.feature(Rfqs)

    async def list_strategy(symbol: str) -> None:
        bench.refused(await rfqs.list_strategy(symbol))

    def follow(symbol: str) -> None:
        if bench.contract.legs:
            bench.spawn(list_strategy(symbol))

    bench.symbol_changed.connect(follow)
