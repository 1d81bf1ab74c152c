"""The market over time and by price: candles, time and sales, and depth."""

from terminal.core.text import Message
from terminal.ui.charts import actions
from terminal.ui.kit import Group, PanelSpec, lazy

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
