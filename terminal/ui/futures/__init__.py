"""Contract sheets, expiries, currency exposure, the exchanges' position limits, and deliveries."""

from terminal.core.text import Message
from terminal.desk.delivery.deltas import OptionDeltas
from terminal.desk.delivery.feature import Deliveries
from terminal.desk.expiries import Expiries
from terminal.ui.futures import actions
from terminal.ui.kit import Group, PanelSpec, Workbench, lazy

PANELS = (
    PanelSpec(
        "contract",
        Message("Contract", meaning="its particulars"),
        lazy(f"{__name__}.contract:ContractPanel"),
        Group.MARKET,
        many=True,
        tall=True,
    ),
    PanelSpec(
        "expiries",
        Message("Expiries"),
        lazy(f"{__name__}.expiries:ExpiriesPanel"),
        Group.RISK,
        actions=actions.EXPIRIES,
    ),
    PanelSpec(
        "exposure", Message("Exposure"), lazy(f"{__name__}.exposure:ExposurePanel"), Group.RISK
    ),
    PanelSpec(
        "position-limits",
        Message("Position limits"),
        lazy(f"{__name__}.position_limits:PositionLimitsPanel"),
        Group.RISK,
        actions=actions.POSITION_LIMITS,
    ),
    PanelSpec(
        "deliveries",
        Message("Deliveries"),
        lazy(f"{__name__}.deliveries:DeliveriesPanel"),
        Group.CLEARING,
        actions=actions.DELIVERIES,
    ),
)


def install(bench: Workbench) -> None:
    for feature in (OptionDeltas, Deliveries, Expiries):
        bench.desk.feature(feature)
