"""Commands that only a practice exchange takes: its clock, its prices and its replay."""

from decimal import Decimal

from pydantic import Field

from terminal.api.base import Amount, Command, Id, Lots, Model, Moment, Price
from terminal.core.accounts import Right


class PracticeCommand(Command):
    right = Right.TRADE


class MoveClock(PracticeCommand):
    """Moves the clock forward, through every open, close and settlement on the way."""

    route = "practice/clock"

    to: Moment


class SetQuote(PracticeCommand):
    """Replaces the other participants' quotes. Fills use them up."""

    route = "practice/quote"

    symbol: Id
    bids: tuple[tuple[Price, Lots], ...] = ()
    asks: tuple[tuple[Price, Lots], ...] = ()


class Publish(PracticeCommand):
    """Sets what the exchange publishes. What is left out stays as it is."""

    route = "practice/publish"
    right = Right.SUPERVISE

    symbol: Id
    margin: Amount | None = Field(default=None, description="Per lot. Holds at once")
    settlement: Price | None = Field(
        default=None, description="From the next close, until replaced"
    )
    swap: Amount | None = Field(
        default=None, description="Per long lot. Paid once, at the next close"
    )
    band: tuple[Price, Price] | None = None
    max_order: Lots | None = None


class StartReplay(PracticeCommand):
    """Makes the market makers follow tick files on the exchange's own machine."""

    route = "practice/replay/start"

    files: tuple[str, ...] = Field(min_length=1, max_length=100)
    symbol: Id | None = Field(default=None, description="For a file that does not say")
    zone: Id | None = None


class SteerReplay(PracticeCommand):
    """Pauses, resumes, speeds up or stops the replay."""

    route = "practice/replay/steer"

    paused: bool | None = None
    speed: int | None = Field(default=None, ge=1, le=1000)
    stop: bool = False


class LoadSettlements(PracticeCommand):
    """Takes settlement prices and swap points from the exchange's daily download."""

    route = "practice/settlements"
    right = Right.SUPERVISE

    file: str


class ReplayStatus(Model):
    files: tuple[str, ...]
    symbols: tuple[str, ...]
    progress: Decimal = Field(description="From 0 to 1")
    at: Moment | None = Field(description="The time in the file")
    paused: bool
    speed: int
    finished: bool
    problem: str | None = Field(default=None, description="Why it ended early")
