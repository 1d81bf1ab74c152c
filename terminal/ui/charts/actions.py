"""The charts' commands and their default keys."""

from terminal.core.text import Message
from terminal.desk.charts.candles import DAY
from terminal.ui.kit import Action

INTERVAL_NAMES = {
    1: Message("1 min"),
    5: Message("5 min"),
    15: Message("15 min"),
    30: Message("30 min"),
    60: Message("1 hour"),
    240: Message("4 hours"),
    DAY: Message("1 day"),
}
INTERVALS = {
    minutes: Action(f"chart.interval-{minutes}", Message("Candles: {interval}", interval=name), key)
    for (minutes, name), key in zip(INTERVAL_NAMES.items(), "1234567", strict=True)
}
ZOOM_IN = Action("chart.zoom-in", Message("Zoom in"), "=")
ZOOM_OUT = Action("chart.zoom-out", Message("Zoom out"), "-")
EARLIER = Action("chart.earlier", Message("Read the candle before"), "Left")
LATER = Action("chart.later", Message("Read the next candle"), "Right")
PAGE_BACK = Action("chart.page-back", Message("Go back a page"), "PgUp")
PAGE_ON = Action("chart.page-on", Message("Go on a page"), "PgDown")
OLDEST = Action("chart.oldest", Message("Go to the oldest candle"), "Home")
LATEST = Action("chart.latest", Message("Return to the latest candle"), "Space")
OWN = Action("chart.own", Message("Show this account's orders and fills"), "O")
MADE_UP = Action("chart.made-up", Message("Show a made-up past in practice"))
LOAD = Action("chart.load", Message("Load daily prices…"), "L")
FORGET = Action("chart.forget", Message("Forget the daily prices"))
CHART = (
    *INTERVALS.values(),
    *(ZOOM_IN, ZOOM_OUT, EARLIER, LATER, PAGE_BACK, PAGE_ON, OLDEST, LATEST),
    *(OWN, MADE_UP, LOAD, FORGET),
)

ONLY_TRADES = Action("sales.trades", Message("Show only trades"), "T")
