"""The market over time and by price: candles, time and sales, and depth."""

from terminal.core.text import Message
from terminal.ui.charts import actions
from terminal.ui.kit import Group, PanelSpec, Workbench, lazy

PANELS = (
    PanelSpec(
        "chart",
        Message("Chart"),
        lazy("terminal.ui.charts.panel:Chart"),
        Group.MARKET,
        many=True,
        actions=actions.CHART,
    ),
    PanelSpec(
        "time-and-sales",
        Message("Time and sales"),
        lazy("terminal.ui.charts.sales:TimeAndSales"),
        Group.MARKET,
        many=True,
        actions=(actions.ONLY_TRADES,),
    ),
    PanelSpec(
        "depth-chart",
        Message("Depth chart"),
        lazy("terminal.ui.charts.depth:DepthChart"),
        Group.MARKET,
        many=True,
    ),
)


def install(bench: Workbench) -> None:
    """Each journal has its own past, so that practice prices never reach a live chart."""
    from terminal.desk.charts.keeper import Keeper
    from terminal.desk.journal import FileJournal
    from terminal.desk.tape import Tape
    from terminal.files.minutes import MinuteStore

    if isinstance(journal := bench.desk.journal, FileJournal):
        store = MinuteStore(journal.path.parent.parent / "cache" / f"charts.{journal.path.name}")
        bench.spawn(Keeper(store, bench.desk.feature(Tape).watching.values()).run())
