import threading
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pypdf import PdfReader
from PySide6.QtGui import QFontDatabase, QImage
from PySide6.QtWidgets import QWidget

from terminal.core.text import InputError, Message
from terminal.desk.audit.progress import Progress, StoppedError
from terminal.files.documents import Document, Fields, Grid, Head, Paragraph
from terminal.ui.printing import in_background, save_pdf
from terminal.ui.printing.layout import BOTTOM, LEFT, WIDTH, Layout
from terminal.ui.printing.pdf import write_pdf
from terminal.ui.printing.progress import ProgressDialog
from terminal.ui.printing.typeface import Typeface
from tests.ui.printing.pages import pages, save_as

HEADS = [Head("Trade id"), Head("Price", number=True)]
LONG = Document("Trades", [Grid(HEADS, [[f"T{n:03}", "150.005"] for n in range(120)])])
SHORT = Document("Notice", [Paragraph("Please pay.")])


@pytest.fixture
def pdf(qapp, tmp_path):
    return tmp_path / "out.pdf"


@pytest.fixture
async def bench(new_bench, show):
    bench = await new_bench()
    bench.window = await show(QWidget())
    return bench


@pytest.fixture(scope="module")
def lay_out(qapp):
    device = QImage(1, 1, QImage.Format.Format_Mono)
    faces = cache(lambda size, bold: Typeface(device, size, bold=bold))
    return lambda *parts: Layout(Document("", parts), faces, lambda: None).pages


def test_long_table_repeats_its_heads_and_each_document_counts_its_own_pages(pdf):
    written = write_pdf(pdf, [LONG, SHORT])
    *table, notice = pages(pdf)
    assert written.pages == len(table) + 1 > 2
    for number, page in enumerate(table, 1):
        assert "Trade id Price" in page
        assert f"Page {number} of {len(table)}" in page
    assert [w for w in " ".join(table).split() if w[1:].isdigit() and w[0] == "T"] == [
        f"T{n:03}" for n in range(120)
    ]
    assert "Page 1 of 1" in notice
    box = PdfReader(pdf).pages[0].mediabox
    assert (box.width, box.height) == (595, 842)


def test_users_text_is_printed_as_typed(pdf):
    name = "<b>=1+1</b> &amp; {x}"
    write_pdf(pdf, [Document(name, [Fields([("Name", name)])], addressee=[name])])
    assert pages(pdf)[0].count(name) == 4


def test_japanese_is_printed_and_a_character_with_no_font_is_reported(pdf):
    if not QFontDatabase.families(QFontDatabase.WritingSystem.Japanese):
        pytest.skip("no Japanese font is installed")
    assert write_pdf(pdf, [Document("通知書", [], addressee=["山田商事"])]).missing == ""
    assert "山田商事" in pages(pdf)[0]
    assert write_pdf(pdf, [Document("\U00018b00", [])]).missing == "\U00018b00"


def test_figures_line_up_on_the_decimal_point(lay_out):
    (page,) = lay_out(Grid(HEADS, [["a", "150.005"], ["b", "1.1"], ["c", "1,000"]]))
    figures = [words for words in page.words if words.text[:1].isdigit()]
    points = [words.x + words.face.width(words.text.partition(".")[0]) for words in figures]
    assert points == pytest.approx([points[0]] * 3, abs=1)


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(st.sampled_from(["W", "ab ", "東京"]), st.integers(0, 900)),
        min_size=1,
        max_size=12,
    )
)
def test_no_text_is_lost_or_leaves_the_page(lay_out, cells):
    row = [word * times for word, times in cells]
    laid = lay_out(Grid([Head("")] * len(row), [row]))
    body = [words for page in laid for words in page.words[:-2]]  # without the foot
    assert sorted("".join(w.text for w in body).replace(" ", "")) == sorted(
        "".join(row).replace(" ", "")
    )
    for words in body:
        assert LEFT <= words.x <= LEFT + WIDTH - words.face.width(words.text)
        assert words.baseline <= BOTTOM


def test_stopped_printing_leaves_the_older_file_and_no_draft(pdf):
    pdf.write_text("older")
    progress = Progress(lambda: setattr(progress, "stopped", True))
    with pytest.raises(StoppedError):
        write_pdf(pdf, [LONG], progress)
    assert [(path.name, path.read_text()) for path in pdf.parent.iterdir()] == [
        ("out.pdf", "older")
    ]


def test_folder_that_is_not_there_is_named(pdf):
    with pytest.raises(InputError, match=r"out\.pdf: this cannot be written"):
        write_pdf(pdf.parent / "gone" / "out.pdf", [SHORT])


async def test_whatever_is_saved_on_a_practice_exchange_is_marked(bench, until, pdf):
    saving = bench.spawn(save_pdf(bench, [LONG], "trades USD/JPY"))
    assert await save_as(bench, until, pdf) == "trades USD-JPY.pdf"
    assert await saving == pdf
    assert all("PRACTICE: no real trade" in page for page in pages(pdf))


async def test_long_work_runs_off_the_windows_thread_until_it_is_cancelled(bench, until, qapp):
    threads = set()

    def endless(progress):
        while True:
            threads.add(threading.current_thread())
            progress.reach(1, 4)

    job = bench.spawn(in_background(bench, Message("Working…"), endless))
    (dialog,) = await until(
        lambda: [
            w for w in qapp.topLevelWidgets() if isinstance(w, ProgressDialog) and w.isVisible()
        ]
    )
    assert (dialog.bar.text(), dialog.isModal()) == ("25%", False)
    dialog.cancel.click()
    assert await job is None
    assert threading.main_thread() not in threads
