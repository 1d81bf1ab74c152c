"""Sets a document out on A4 pages, as lines of text and boxes. Lengths are in tenths of a point."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

from terminal.core.text import Message, tr
from terminal.files.documents import Document, Fields, Grid, Heading, Paragraph, Text
from terminal.ui.printing.typeface import Typeface, lines_of

PAGE_WIDTH, PAGE_HEIGHT = 5950, 8420
LEFT, TOP, BOTTOM = 480, 560, 7720
WIDTH = PAGE_WIDTH - 2 * LEFT
INK, GREY, RULE, WASH, RED = "#000000", "#555555", "#c8c8c8", "#eeeeee", "#b00020"

_BODY, _SMALL = 95, 75
_TABLE_SIZES = range(85, 45, -5)  # a wide table is set smaller
_PAD, _ROW_PAD, _GAP = 35, 22, 110
_LONGEST_WORD = 1000  # a longer one is broken, rather than crowding the other columns

Faces = Callable[[int, bool], Typeface]  # by size and boldness


class Words(NamedTuple):
    x: float
    baseline: float
    text: str
    face: Typeface
    colour: str


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    colour: str


@dataclass(slots=True)
class Page:
    boxes: list[Box] = field(default_factory=list)
    words: list[Words] = field(default_factory=list)


class _Cell(NamedTuple):
    lines: list[str]
    x: float
    face: Typeface
    colour: str = INK
    right: bool = False  # `x` is where its lines end


class Layout:
    def __init__(self, document: Document, faces: Faces, turned: Callable[[], None]) -> None:
        """`turned` is called at each new page."""
        self.pages: list[Page] = []
        self._faces, self._turned = faces, turned
        self._body, self._bold = faces(_BODY, False), faces(_BODY, True)
        self._y: float = TOP
        self._repeat: Callable[[], None] | None = None
        self._turn()
        self._open(document)
        for part in document.parts:
            match part:
                case Heading():
                    self._heading(part)
                case Paragraph():
                    self._paragraph(part)
                case Fields():
                    self._fields(part)
                case Grid() if part.rows:
                    self._grid(part)
                case Grid():
                    self._row([_Cell(self._body.wrap(part.empty, WIDTH), LEFT, self._body, GREY)])
                    self._y += _GAP
        for number, page in enumerate(self.pages, 1):
            self._margins(document, page, number)

    def _open(self, document: Document) -> None:
        title = self._faces(170, True)
        self._row([_Cell(title.wrap(document.title, WIDTH), LEFT, title)], pad=20)
        self._rule(INK, 10)
        self._y += _GAP
        face, small = self._faces(105, False), self._faces(85, False)
        lines = list(document.addressee)
        if lines:  # Japanese adds an honorific
            lines[0] = Message("{name}", name=lines[0], meaning="addressee")
        to = [line for text in lines for line in face.wrap(text, WIDTH * 0.56)]
        by = [line for text in document.issuer for line in small.wrap(text, WIDTH * 0.4)]
        if to or by:
            self._row([_Cell(to, LEFT, face), _Cell(by, LEFT + WIDTH, small, GREY, right=True)])
            self._y += 2 * _GAP

    def _margins(self, document: Document, page: Page, number: int) -> None:
        small, bold, foot = self._faces(_SMALL, False), self._faces(85, True), BOTTOM + 260
        page.boxes.append(Box(LEFT, foot - 130, WIDTH, 4, RULE))
        reference, *more = small.wrap(document.reference or document.title, WIDTH * 0.8)
        page.words.append(Words(LEFT, foot, f"{reference}…" if more else reference, small, GREY))
        count = tr("Page {number} of {pages}", number=number, pages=len(self.pages))
        page.words.append(Words(LEFT + WIDTH - small.width(count), foot, count, small, GREY))
        if document.practice:
            mark = tr("PRACTICE: no real trade, position or money is involved.")
            page.words.append(Words(LEFT, TOP - 140, mark, bold, RED))

    def _heading(self, heading: Heading) -> None:
        face = self._faces(110, True)
        self._y += _GAP / 2
        self._need(6 * face.leading)  # never alone at the foot of a page
        self._row([_Cell(face.wrap(heading.text, WIDTH), LEFT, face)], pad=20)

    def _paragraph(self, paragraph: Paragraph) -> None:
        if paragraph.strong:
            lines = self._bold.wrap(paragraph.text, WIDTH - 2 * _GAP)
            self._row([_Cell(lines, LEFT + _GAP, self._bold)], pad=90, wash=True)
        else:
            self._row([_Cell(self._body.wrap(paragraph.text, WIDTH), LEFT, self._body)])
        self._y += _GAP

    def _fields(self, fields: Fields) -> None:
        face = self._body
        named = min(WIDTH * 0.4, max((face.widest(name) for name, _ in fields.pairs), default=0))
        indent = named + 2 * _GAP
        for name, value in fields.pairs:
            left = _Cell(face.wrap(name, named), LEFT, face, GREY)
            self._row([left, _Cell(face.wrap(value, WIDTH - indent), LEFT + indent, face)], pad=12)
        self._y += _GAP

    def _grid(self, grid: Grid) -> None:
        for size in _TABLE_SIZES:
            columns = _Columns(grid, self._faces(size, False), self._faces(size, True))
            if columns.fits:
                break
        heads = columns.heads()

        def repeat() -> None:
            self._row(heads, pad=_ROW_PAD, wash=True)

        self._need(_height(heads) + 4 * columns.face.leading)
        repeat()
        self._repeat = repeat if _height(heads) < (BOTTOM - TOP) / 4 else None
        for row in grid.rows:
            self._row(columns.cells(row, columns.face), pad=_ROW_PAD)
            self._rule(RULE, 3)
        if grid.total:
            self._rule(INK, 5)
            self._row(columns.cells(grid.total, columns.bold), pad=_ROW_PAD)
        self._repeat = None
        self._y += _GAP

    def _row(self, cells: Sequence[_Cell], *, pad: float = 0, wash: bool = False) -> None:
        """Cells side by side, kept on one page unless they would fill much of it."""
        height = _height(cells) + 2 * pad
        if height < (BOTTOM - TOP) / 3:
            self._need(height)
            if wash:
                self.pages[-1].boxes.append(Box(LEFT, self._y, WIDTH, height, WASH))
        self._y += pad
        largest = max((cell.face for cell in cells), key=lambda face: face.size)
        for lines in zip_longest(*(cell.lines for cell in cells), fillvalue=""):
            self._need(largest.leading)
            baseline = self._y + largest.size * 1.05
            for cell, line in zip(cells, lines, strict=True):
                if line:
                    x = cell.x - cell.face.width(line) if cell.right else cell.x
                    self.pages[-1].words.append(Words(x, baseline, line, cell.face, cell.colour))
            self._y += largest.leading
        self._y += pad

    def _rule(self, colour: str, thickness: float) -> None:
        self.pages[-1].boxes.append(Box(LEFT, self._y, WIDTH, thickness, colour))

    def _need(self, height: float) -> None:
        if self._y + height > BOTTOM:
            self._turn()

    def _turn(self) -> None:
        self._turned()
        self.pages.append(Page())
        self._y = TOP
        if self._repeat:
            self._repeat()


class _Columns:
    """A table's columns at one size of type."""

    def __init__(self, grid: Grid, face: Typeface, bold: Typeface) -> None:
        self.face, self.bold, self._heads = face, bold, grid.heads
        self._fractions: list[float] = []  # the width of each column's longest decimals
        least, most = [], []
        for n, head in enumerate(grid.heads):
            cells = {(line, face) for row in grid.rows for line in lines_of(row[n])}
            cells |= {(line, bold) for text in grid.total[n : n + 1] for line in lines_of(text)}
            fraction = max(f.width(_fraction(line)) for line, f in cells) if head.number else 0
            words = [(word, bold) for word in str(head.title).split()]
            if head.number:
                whole = fraction + max(f.width(t) - f.width(_fraction(t)) for t, f in cells)
            else:
                whole = max(f.width(line) for line, f in cells)
                words += [(word, f) for line, f in cells for word in line.split()]
            unbroken = min(_LONGEST_WORD, max((f.width(word) for word, f in words), default=0))
            least.append(max(unbroken, whole if head.number else 0) + 2 * _PAD)
            most.append(max(least[-1], whole + 2 * _PAD))
            self._fractions.append(fraction)
        self.fits = sum(least) <= WIDTH
        titles = [bold.widest(head.title) + 2 * _PAD for head in grid.heads]
        self._widths = _share(least, most, list(map(max, most, titles)))
        self._lefts = [LEFT + sum(self._widths[:n]) for n in range(len(least))]

    def heads(self) -> list[_Cell]:
        return [self._cell(n, head.title, self.bold, 0) for n, head in enumerate(self._heads)]

    def cells(self, row: Sequence[Text], face: Typeface) -> list[_Cell]:
        return [
            self._cell(n, text, face, max(0, fraction - face.width(_fraction(str(text)))))
            for n, (text, fraction) in enumerate(zip(row, self._fractions, strict=True))
        ]

    def _cell(self, n: int, text: Text, face: Typeface, inset: float) -> _Cell:
        left, width = self._lefts[n], self._widths[n]
        lines = face.wrap(text, width - 2 * _PAD)
        if self._heads[n].number:
            return _Cell(lines, left + width - _PAD - inset, face, right=True)
        return _Cell(lines, left + _PAD, face)


def _share(*wishes: list[float]) -> list[float]:
    """Fills the page's width. Each list of wishes is met in turn, the smallest wish first."""
    widths = [0.0] * len(wishes[0])
    for wish in wishes:
        wanting = sorted((more - widths[n], n) for n, more in enumerate(wish) if more > widths[n])
        for served, (extra, n) in enumerate(wanting):
            widths[n] += min(extra, max(0, WIDTH - sum(widths)) / (len(wanting) - served))
    spare = WIDTH - sum(widths)
    return [width + spare / len(widths) for width in widths]


def _fraction(number: str) -> str:
    _, point, decimals = number.rpartition(".")
    return point + decimals if point and decimals.isdigit() else ""


def _height(cells: Sequence[_Cell]) -> float:
    return max(len(cell.lines) for cell in cells) * max(cell.face.leading for cell in cells)
