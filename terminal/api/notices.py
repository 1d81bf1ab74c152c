"""Makes the practice exchange give a notice, which takes effect as a real one would."""

from datetime import date, time

from pydantic import Field

from terminal.api.base import Amount, Id
from terminal.api.practice import PracticeCommand
from terminal.core.accounts import Right
from terminal.core.notices import Subject


class GiveNotice(PracticeCommand):
    """A halt, a resumption or a margin rate holds at once. A holiday or hours are for `day`."""

    route = "practice/notice"
    right = Right.SUPERVISE

    id: Id
    subject: Subject
    symbol: Id = Field(description="For a holiday or hours, any contract of that exchange")
    margin: Amount | None = None
    day: date | None = None
    hours: tuple[time, time] | None = Field(default=None, description="In the exchange's zone")
    remark: str = Field(default="", max_length=500)
