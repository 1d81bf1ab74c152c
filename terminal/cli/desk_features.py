"""The features that every running desk starts, whether or not a panel shows them."""

from terminal.desk.blocks.feature import Blocks
from terminal.desk.corrections import Corrections
from terminal.desk.delivery.deltas import OptionDeltas
from terminal.desk.delivery.feature import Deliveries
from terminal.desk.desk import Feature
from terminal.desk.exercise import Exercise
from terminal.desk.expiries import Expiries
from terminal.desk.shortfalls import Shortfalls

# fmt: off
DESK_FEATURES: tuple[type[Feature], ...] = (
    Shortfalls,
    Blocks,
    Corrections,
    Exercise,
    OptionDeltas,
    Deliveries,
    Expiries,
)
# fmt: on
