"""Where things go on a chart, and which values its axes name. Floats here are only for pixels."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from itertools import count

from terminal.desk.charts.candles import DAY, Candle

PITCHES = (1.0, 48.0)  # the pixels from one candle to the next
USUAL_PITCH = 7.0
_ROOM = 2  # candles' worth, after the latest
_ROUND = tuple(map(Decimal, ("1", "2", "2.5", "5")))
_TIME_STEPS = (1, 5, 10, 15, 30, 60, 120, 240, 360, 720)  # minutes


@dataclass(frozen=True, slots=True)
class Scale:
    """From values to pixels along one axis."""

    low: float
    high: float
    start: float  # the pixel of `low`
    end: float

    def pixel(self, value: Decimal | float) -> float:
        share = (float(value) - self.low) / (self.high - self.low)
        return self.start + share * (self.end - self.start)

    def value(self, pixel: float) -> float:
        return self.low + (pixel - self.start) / (self.end - self.start) * (self.high - self.low)

    def marks(self, unit: Decimal, apart: int) -> list[Decimal]:
        """Round multiples of `unit`, at least so many pixels apart."""
        least = apart * (self.high - self.low) / max(1, abs(self.end - self.start))
        sizes = (n.scaleb(power) for power in count(unit.adjusted()) for n in _ROUND)
        step = next(s for s in sizes if s >= least and (not s % unit or s > 1000 * unit))
        first, last = math.ceil(self.low / float(step)), math.floor(self.high / float(step))
        return [n * step for n in range(first, last + 1)]


@dataclass(slots=True)
class Span:
    """Which candles show. Place 0 is the oldest."""

    width: float = 1
    count: int = 0
    pitch: float = USUAL_PITCH
    back: float = 0  # candles scrolled back from the latest

    @property
    def page(self) -> float:
        return self.width / self.pitch

    def x(self, place: float) -> float:
        return self.width - (self.count - 1 - self.back + _ROOM - place) * self.pitch

    def place(self, x: float) -> int:
        return round((x - self.x(0)) / self.pitch)

    def shown(self) -> range:
        return range(max(0, self.place(0)), min(self.count, self.place(self.width) + 1))

    def grow(self, count: int) -> None:
        """A chart that is scrolled back stays on its candles."""
        added, self.count = count - self.count, count
        self.pan(max(0, added) if self.back else 0)

    def pan(self, candles: float) -> None:
        self.back = max(0, min(self.back + candles, self.count + _ROOM - self.page))

    def zoom(self, factor: float, x: float | None = None) -> None:
        """About a point. At the latest candle, it stays there."""
        before, self.pitch = self.pitch, min(max(self.pitch * factor, PITCHES[0]), PITCHES[1])
        right = self.width - x if x is not None and self.back else 0
        self.pan(right / before - right / self.pitch)

    def hide_latest(self) -> None:
        self.pan(_ROOM + 1)

    def reveal(self, place: int) -> None:
        x = self.x(place)
        self.pan((min(max(x, self.pitch), self.width - _ROOM * self.pitch) - x) / self.pitch)


def time_marks(
    candles: Sequence[Candle], places: range, interval: int, apart: float
) -> Iterator[tuple[int, str, bool]]:
    """Places at round times, `apart` candles or more from each other. True marks a new date."""
    step = next((s for s in _TIME_STEPS if s >= apart * interval), DAY)
    months = math.ceil(apart / 20) if apart * interval > 5 * DAY else 0

    def period(at: datetime) -> tuple[int, int]:
        if months:
            return at.year, (at.month - 1) // months
        if interval == DAY:
            return at.year * 12 + at.month, at.isocalendar().week
        return at.toordinal(), (at.hour * 60 + at.minute) // step

    chosen: list[tuple[int, bool]] = []
    # From a little before the first, so that the marks hold still while the chart is dragged.
    for place in range(max(1, places.start - math.ceil(4 * apart)), places.stop):
        before, now = period(candles[place - 1].start), period(candles[place].start)
        major = before[0] != now[0]
        if before != now and (not chosen or place - chosen[-1][0] >= apart):
            chosen.append((place, major))
        elif major and not chosen[-1][1]:
            chosen[-1] = place, major
    for place, major in chosen:
        dated = major or interval == DAY
        shape = "%Y-%m" if months else "%m-%d" if dated else "%H:%M"
        yield place, f"{candles[place].start:{shape}}", major
