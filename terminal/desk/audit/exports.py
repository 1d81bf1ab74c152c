"""The record as a spreadsheet. Each journal's rows end with its seal."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from terminal.core.text import tr
from terminal.desk.audit.progress import Progress
from terminal.desk.audit.query import Query, read_record
from terminal.desk.audit.reader import reading
from terminal.desk.audit.rows import TITLES, Row, cell
from terminal.desk.audit.verification import Verdict
from terminal.files.export import Cell, export_table


class Extract:
    """The rows of some journals that answer a query. The rest is known once they are read."""

    def __init__(
        self, journals: Sequence[Path], query: Query, progress: Progress | None = None
    ) -> None:
        self.journals, self._query, self._progress = journals, query, progress
        self.count = 0
        self.verdicts: list[Verdict] = []  # on the chains alone

    def rows(self, journal: Path) -> Iterator[Row]:
        with reading(journal, self._progress) as reader:
            for row in read_record(reader, self._query):
                self.count += 1
                yield row
            seal, faults = (None, (reader.fault,)) if reader.fault else (reader.seal(), ())
            self.verdicts.append(Verdict(journal.stem, reader.count, seal, faults))

    def save(self, path: Path) -> "Extract":
        """Blocks. Writes xlsx or, by any other name, CSV."""
        header = [*map(str, TITLES.values()), tr("Time zone"), tr("Journal")]
        export_table(path, header, self._cells())
        return self

    def _cells(self) -> Iterator[list[Cell]]:
        zone = self._query.zone
        for journal in self.journals:
            for row in self.rows(journal):
                cells = (cell(row, name, zone) for name in TITLES)
                yield [*cells, row.at.astimezone(zone).tzname(), journal.stem]
            verdict = self.verdicts[-1]
            last = {
                "action": tr("Seal") if verdict.seal else tr("No seal: the chain is broken"),
                "details": str(verdict.seal or verdict.summary),
            }
            yield [*map(last.get, TITLES), None, journal.stem]
