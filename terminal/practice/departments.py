"""The departments of every practice exchange. A feature adds its own here."""

from terminal.practice.accounts import AccountOffice
from terminal.practice.adjustment import PositionAdjustment
from terminal.practice.blocks import BlockOffice
from terminal.practice.controls import Controls
from terminal.practice.corrections import CorrectionOffice
from terminal.practice.delivery import DeliveryOffice
from terminal.practice.department import Department
from terminal.practice.exercise import ExerciseOffice
from terminal.practice.giveups import GiveUpOffice
from terminal.practice.notices import NoticeBoard
from terminal.practice.orders import OrderOffice
from terminal.practice.rfqs import RfqOffice
from terminal.practice.series import SeriesOffice
from terminal.practice.silence import SilenceWatch
from terminal.practice.trades import TradeOffice

DEPARTMENTS: tuple[type[Department], ...] = (
    OrderOffice,
    AccountOffice,
    Controls,
    SilenceWatch,
    PositionAdjustment,
    BlockOffice,
    CorrectionOffice,
    SeriesOffice,
    ExerciseOffice,
    RfqOffice,
    DeliveryOffice,
    NoticeBoard,
    GiveUpOffice,
    TradeOffice,
)
