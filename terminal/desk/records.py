"""How a journal row is written. A feature adds its own entries to `Recorded`."""

from typing import Annotated

from pydantic import Field

from terminal.api.base import Model
from terminal.api.catalog import AnyEvent
from terminal.desk.audit.entries import DocumentIssued
from terminal.desk.blocks.entries import BlockEntry
from terminal.desk.delivery.entries import FuturesEntry
from terminal.desk.entries import DeskEntry

FORMAT = 1

Recorded = AnyEvent | DeskEntry | DocumentIssued | BlockEntry | FuturesEntry
AnyRecorded = Annotated[Recorded, Field(discriminator="kind")]


class Record(Model):
    event: AnyRecorded
    number: int | None = None  # the exchange's, for an event that came on its stream
    link: str = ""  # the connection that it came over, or is about
