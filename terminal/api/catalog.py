"""Every command and event of the API. A feature adds its own here, and nowhere else."""

from typing import Annotated, TypeAlias

from pydantic import Field

from terminal.api import (
    blocks,
    commands,
    corrections,
    delivery,
    entered,
    exercise,
    giveups,
    notices,
    practice,
    rfqs,
    trades,
)
from terminal.api.base import Command
from terminal.core.events import TradingEvent

AnyEvent: TypeAlias = (
    TradingEvent
    | blocks.BlockEvent
    | corrections.CorrectionEvent
    | exercise.ExerciseEvent
    | delivery.DeliveryEvent
    | giveups.GiveUpEvent
    | trades.TradeEvent
    | rfqs.RfqEvent
    | entered.FiguresEntered
)
ExchangeEvent: TypeAlias = Annotated[AnyEvent, Field(discriminator="kind")]

COMMANDS: tuple[type[Command], ...] = (
    commands.PlaceOrder,
    commands.CancelOrder,
    commands.ReduceOrder,
    commands.QueryOrder,
    commands.CancelOnSilence,
    commands.SaveAccount,
    commands.MoveCash,
    commands.DeclareCloseOut,
    practice.MoveClock,
    practice.SetQuote,
    practice.Publish,
    practice.StartReplay,
    practice.SteerReplay,
    practice.LoadSettlements,
    *blocks.COMMANDS,
    *corrections.COMMANDS,
    *exercise.COMMANDS,
    *delivery.COMMANDS,
    *giveups.COMMANDS,
    *trades.COMMANDS,
    *rfqs.COMMANDS,
    notices.GiveNotice,
)
