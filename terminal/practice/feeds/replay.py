"""Plays tick files against the passing time, holding only the next tick of each."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from operator import attrgetter
from typing import NamedTuple

from terminal.api.practice import ReplayStatus
from terminal.core.clock import EARLIEST, LATEST
from terminal.core.contracts import Contract
from terminal.core.text import InputError
from terminal.files.ticks.reader import TickFile
from terminal.practice.feeds.makers import Touch

_SAME_PERIOD = timedelta(days=1)  # files that start this close together are kept in step
_MOST_TICKS = 2500  # in one turn: a replay slows down rather than hold up orders
_WIDEST = Decimal("0.05")  # a spread beyond this share of the price is a misprint
_WILDEST = Decimal("1.5")  # and so is a move by this factor from one tick to the next


class Cue(NamedTuple):
    at: datetime
    contract: Contract
    touch: Touch | None  # None at the end of the contract's files


class Replay:
    def __init__(self, files: Sequence[tuple[Contract, TickFile]], longest_gap: float) -> None:
        self.paused, self.speed = False, 1
        self._files = [file for _, file in files]
        self._problem: str | None = None
        by_contract: dict[Contract, list[TickFile]] = defaultdict(list)
        for contract, file in sorted(files, key=lambda item: item[1].first.at):
            by_contract[contract].append(file)
        self._symbols = tuple(contract.symbol for contract in by_contract)
        periods: dict[datetime, list[Iterator[Cue]]] = defaultdict(list)
        for contract, its_files in by_contract.items():
            first = its_files[0].first.at
            start = next((start for start in periods if first - start < _SAME_PERIOD), first)
            periods[start].append(self._cues(contract, its_files))
        self._tapes = [
            _Tape(heapq.merge(*streams, key=attrgetter("at")), longest_gap)
            for streams in periods.values()
        ]
        self._at: datetime | None = None

    @property
    def finished(self) -> bool:
        return not self._tapes

    def advance(self, seconds: float) -> list[Cue]:
        """What passes in this time, in order: each contract's highs and lows, and its last."""
        if self.paused or self.finished:
            return []
        most = _MOST_TICKS // len(self._tapes)
        played = [cue for tape in self._tapes for cue in tape.play(seconds * self.speed, most)]
        self._at = self._tapes[0].at
        self._tapes = [tape for tape in self._tapes if tape.next]
        return _landmarks(played)

    def stop(self) -> None:
        self._tapes = []

    def status(self) -> ReplayStatus:
        read, size = sum(f.position for f in self._files), sum(f.size for f in self._files)
        return ReplayStatus(
            files=tuple(str(file.path) for file in self._files),
            symbols=self._symbols,
            progress=Decimal(min(read * 1000 // size, 1000)) / 1000,
            at=self._at if self._at and EARLIEST <= self._at < LATEST else None,
            paused=self.paused,
            speed=self.speed,
            finished=self.finished,
            problem=self._problem,
        )

    def _cues(self, contract: Contract, files: list[TickFile]) -> Iterator[Cue]:
        at = files[0].first.at
        try:
            for file in files:
                level = file.first.bid
                for at, bid, ask in file.ticks():
                    low, high = sorted((bid, ask))
                    if high - low < low * _WIDEST and level / _WILDEST < low < level * _WILDEST:
                        level = low
                        yield Cue(at, contract, (low, high))
        except (InputError, OSError) as error:
            self._problem = self._problem or str(error)
        yield Cue(at, contract, None)


class _Tape:
    """Cues on one time line, with long gaps shortened and steps back taking no time."""

    def __init__(self, cues: Iterator[Cue], longest_gap: float) -> None:
        self._cues, self._longest_gap = cues, longest_gap
        self.next: Cue | None = next(cues)
        self.at = self.next.at
        self._in_hand = 0.0  # seconds that have passed since `at`

    def play(self, seconds: float, most: int) -> Iterator[Cue]:
        self._in_hand += seconds
        for _ in range(most):
            if self.next is None:
                return
            gap = min(max((self.next.at - self.at).total_seconds(), 0), self._longest_gap)
            if gap > self._in_hand:
                return
            self._in_hand -= gap
            self.at = self.next.at
            yield self.next
            self.next = next(self._cues, None)
        self._in_hand = 0


def _landmarks(cues: list[Cue]) -> list[Cue]:
    """Triggers and limits look at both sides, so the extremes of each must reach the book."""
    touches: dict[str, dict[int, Touch]] = defaultdict(dict)
    kept = set()
    for index, cue in enumerate(cues):
        if cue.touch:
            touches[cue.contract.symbol][index] = cue.touch
        else:
            kept.add(index)
    for by_index in touches.values():
        kept.add(max(by_index))
        for prices in zip(*by_index.values(), strict=True):
            indexed = list(zip(prices, by_index, strict=True))
            kept |= {min(indexed)[1], max(indexed)[1]}
    return [cues[index] for index in sorted(kept)]
