"""How a feature joins the practice exchange."""

from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from typing import TYPE_CHECKING, Any

from terminal.api.base import Command
from terminal.core.accounts import User
from terminal.core.events import Event, Settled
from terminal.core.violations import Violation

if TYPE_CHECKING:
    from terminal.practice.exchange import Exchange

# Takes a command whose sender has the right to it. Returns, or yields, why it is refused.
Handler = Callable[[Any, User], Iterable[Violation] | None]


class Department:
    """Decides in its handlers and hooks, which `emit` events, and changes only in `apply`.

    Whatever it keeps that way is there again after a restart.
    """

    def __init__(self, exchange: "Exchange") -> None:
        self.exchange = exchange

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {}

    def apply(self, event: Event) -> None:
        """Folds in an event, new or replayed, that the books already have. Emits nothing."""

    def next_due(self) -> datetime | None:
        """When `on_time` is next needed."""
        return None

    def on_time(self, at: datetime) -> None:
        """Does all that is due by `at`, ahead of any open or close at that same instant."""

    def before_settlement(self, settled: Settled) -> None:
        """Trading has stopped and `settled` is about to be emitted. Its prices may be added to."""

    def after_settlement(self, settled: Settled) -> None:
        """The day's statements have been drawn up."""
