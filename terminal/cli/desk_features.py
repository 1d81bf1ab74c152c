"""The features that every running desk starts, whether or not a panel shows them."""

from terminal.desk.aftertrade.giveups import GiveUps
from terminal.desk.aftertrade.reports import PositionReports
from terminal.desk.aftertrade.trades import OptionTrades
from terminal.desk.blocks.feature import Blocks
from terminal.desk.corrections import Corrections
from terminal.desk.delivery.deltas import OptionDeltas
from terminal.desk.delivery.feature import Deliveries
from terminal.desk.desk import Feature
from terminal.desk.exercise import Exercise
from terminal.desk.expiries import Expiries
from terminal.desk.shortfalls import Shortfalls

DESK_FEATURES: tuple[type[Feature], ...] = (
    Shortfalls,
    Blocks,
    Corrections,
    Exercise,
    OptionDeltas,
    Deliveries,
    Expiries,
    GiveUps,
    OptionTrades,
    PositionReports,
)
