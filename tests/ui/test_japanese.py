"""The window in Japanese, and what a Japanese IME types."""

import re
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from PySide6.QtCore import QLocale, QTranslator
from PySide6.QtGui import QFontDatabase, QFontInfo, QInputMethodEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QDateEdit,
    QLabel,
    QLineEdit,
    QSpinBox,
    QTimeEdit,
    QWidget,
)

from terminal.core.orders import Duration, OrderType, Side
from terminal.core.text import Message, tr, use_language
from terminal.desk.shorthand import read_line
from terminal.files.values import parse_time, tidy
from terminal.ui.kit import LotsField, PriceField, ProductPicker, Theme
from terminal.ui.kit.fields import take_full_width
from terminal.ui.kit.theme import JAPANESE_FAMILIES
from terminal.ui.language import chosen, speak
from terminal.ui.shell import palette

# Keys, the fixture's account names and the words that dealers keep in English.
KEPT = r"Kawase|If Done|Ctrl|Shift|Alt|Enter|Return|Esc|Del|Ins|Space|Backspace|Up|Down|Left|Right"
KEPT += r"|</?qt>|House|Customer|Designated|dealer|gtc|oco"


@pytest.fixture
def japanese(qapp):
    locale = QLocale()
    speak(qapp, "ja")
    yield
    use_language("en")
    QLocale.setDefault(locale)
    for translator in qapp.findChildren(QTranslator):
        qapp.removeTranslator(translator)


def commit(widget, text):
    event = QInputMethodEvent()
    event.setCommitString(text)
    QApplication.sendEvent(widget, event)


@pytest.mark.parametrize(
    ("preference", "system", "language"),
    [
        ("", ["ja-JP", "en-US"], "ja"),
        ("", ["en-GB", "ja-JP"], "en"),
        ("", ["de-DE", "ja-Jpan-JP"], "ja"),
        ("", ["C"], "en"),
        ("en", ["ja-JP"], "en"),
        ("ja", ["en-US"], "ja"),
        ("xx", ["ja"], "ja"),
    ],
)
def test_the_preference_comes_before_the_desktops_languages(preference, system, language):
    assert chosen(preference, system) == language


async def test_the_language_is_chosen_for_the_next_start(window, bench, until, answer):
    bench.commands.run("language.choose")
    dialog = (await until(lambda: bench.dialogs))[-1]
    dialog.findChild(QComboBox).setCurrentText("日本語")
    await answer(bench, "Save")
    assert await until(lambda: bench.settings.get("language", "")) == "ja"
    assert tr("Buy") == "Buy"


async def test_no_panel_shows_english(japanese, window, bench):
    for spec in window.docks.offered():
        assert bench.open_panel(spec.name)
        bench.tick()
    texts = set()
    for widget in window.findChildren(QWidget):
        texts |= {widget.toolTip(), widget.accessibleName()}
        if isinstance(widget, QLabel | QAbstractButton):
            texts.add(widget.text())
        elif isinstance(widget, QLineEdit):
            texts.add(widget.placeholderText())
        elif isinstance(widget, QComboBox):
            texts |= set(map(widget.itemText, range(widget.count())))
    assert "キルスイッチ" in texts
    assert not {text for text in texts if re.search("[a-z]{3}", re.sub(KEPT, "", text))}


def test_qt_speaks_it_too(japanese):
    assert QApplication.translate("QPlatformTheme", "Cancel") == "キャンセル"


def test_latin_letters_are_not_drawn_in_a_japanese_font(qapp):
    system = QFontInfo(QFontDatabase.systemFont(QFontDatabase.SystemFont.GeneralFont)).family()
    assert QFontInfo(Theme().font()).family() not in {*JAPANESE_FAMILIES} - {system}


@pytest.mark.parametrize(
    ("typed", "price"),
    [("１５０．００５", "150.005"), ("１５０。００５", "150.005"), ("ー０。２５", "-0.25")],
)
def test_a_price_field_takes_full_width_figures(qtbot, typed, price):
    field = PriceField(Message("Price"))
    qtbot.addWidget(field)
    commit(field, typed)
    assert field.value() == Decimal(price)


def test_lots_and_times_do_too(qtbot):
    field = LotsField(Message("Lots"))
    qtbot.addWidget(field)
    commit(field, "１０枚")
    assert field.value() == 10
    for typed in ("２０２７ー０３ー０５　１５：００", "２０２７・３・５　１５：００"):
        assert parse_time(typed, ZoneInfo("UTC")).isoformat() == "2027-03-05T15:00:00+00:00"


def test_kana_outside_figures_is_left_alone():
    assert [tidy(text) for text in ("トリガー150", "米ドル・円")] == ["トリガー150", "米ドル・円"]


@pytest.mark.parametrize(
    ("make", "typed", "shown"),
    [
        (QSpinBox, "１２", "12"),
        (lambda: QDateEdit(displayFormat="yyyy-MM-dd"), "２０２７ー０１ー０５", "2027-01-05"),
        (lambda: QTimeEdit(displayFormat="HH:mm"), "１０：３０", "10:30"),
    ],
)
def test_qts_own_boxes_take_full_width_figures(qtbot, make, typed, shown):
    box = make()
    qtbot.addWidget(box)
    take_full_width(box)
    box.selectAll()
    commit(box, typed)
    box.interpretText()
    assert box.text() == shown


async def test_products_and_commands_are_found_in_either_script(japanese, window, bench):
    picker = ProductPicker(bench)
    assert picker.matches("ｅｕｒｊｐｙ")[0] == picker.matches("ﾕｰﾛ円")[0] == "TFX:EUR/JPY"
    assert picker.matches("ユーロ　チェココルナ")[0].startswith("ICE:EUR/CZK")
    for typed in ("キルスイッチ", "ｋｉｌｌ　ｓｗｉｔｃｈ"):
        finder = palette.Palette(bench, "", palette.command_entries(bench, None))
        commit(finder.field, typed)
        assert finder.table.current().title.startswith("キルスイッチ")


async def test_the_examples_of_quick_entry_are_orders(japanese, venues, clock):
    def order(text):
        line = read_line(text, venues, clock.now(), accounts=["C1"], symbol="TFX:USD/JPY")
        return line.request

    for text in (tr("b 10 usdjpy 150.005 week"), "買　１０　ドル円　１５０。００５　週末"):
        read = order(text)
        assert (read.side, read.quantity, read.symbol) == (Side.BUY, 10, "TFX:USD/JPY")
        assert (read.price, read.duration) == (Decimal("150.005"), Duration.WEEK)
    others = tr("s 5 eurjpy market · s 5 stop 149.5 gtc · s 5 oco 151 149 C1").split("·")
    kinds = [OrderType.MARKET, OrderType.TRIGGER_MARKET, OrderType.OCO]
    assert [order(text).type for text in others] == kinds
