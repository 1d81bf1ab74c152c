"""When one of these fails, `python -m tools.translate` and docs/japanese.md say what to do."""

import ast
import json
from datetime import datetime
from gettext import GNUTranslations
from io import BytesIO

import polib
import pytest
from pydantic import TypeAdapter

from terminal.cli.main import main
from terminal.core.catalogue import phrases
from terminal.core.labels import label
from terminal.core.orders import OrderType
from terminal.core.text import Message, named, tr, use_language
from terminal.core.violations import Code, Violation
from tools import english, sources, translate

AT = "2026-12-15T10:00+09:00"


@pytest.fixture(scope="module")
def catalogues():
    return {path: translate.read(path) for path in (translate.MESSAGES, translate.NAMES)}


@pytest.fixture(autouse=True)
def japanese():
    use_language("ja")
    yield
    use_language("en")


@pytest.fixture(scope="module")
def names(venues):
    contracts = venues.contracts(datetime.fromisoformat(AT))
    series = [venues.contract(f"JPX:JGB10:2027-03:{kind}:135.00") for kind in "CP"]
    return {contract.name for contract in (*contracts, *series)}


def test_the_catalogue_has_every_template_and_no_other(catalogues):
    known = {translate.key(entry) for entry in catalogues[translate.MESSAGES]}
    wanted = set(sources.templates())
    assert not wanted - known, "missing"
    assert not known - wanted, "unused"


def test_every_entry_is_translated_with_the_same_placeholders(catalogues):
    assert not [line for each in catalogues.values() for line in translate.mistakes(each)]


def test_the_compiled_catalogues_are_up_to_date(catalogues):
    def entries(compiled):
        return vars(GNUTranslations(BytesIO(compiled)))["_catalog"]

    for path, catalogue in catalogues.items():
        assert entries(path.with_suffix(".mo").read_bytes()) == entries(catalogue.to_binary())


def test_no_english_gets_round_the_catalogue():
    assert not translate.unmarked()


def test_names_and_citations_come_out_wholly_in_japanese(names):
    assert not translate.unnamed(*names)


def test_every_phrase_of_a_name_is_still_used(catalogues, names):
    everything = "\n".join([*names, *english.names(), *english.pieces()])
    known = [entry.msgid for entry in catalogues[translate.NAMES]]
    unused = set(known) - set(phrases(known).findall(everything))
    assert not unused


@pytest.mark.parametrize(
    "source",
    [
        'QLabel("Not sent")',
        'field.setToolTip(f"{n} lots")',
        'QLineEdit(placeholderText="Search")',
        'box.addItems([buy, "Sell"])',
        'bench.tell("Done" if done else text)',
        "def f(): tr(text)",
        'def f(): Message(f"{n} lots")',
        'def f(): Message("Open", meaning=sense)',
        'TITLE = tr("Orders")',
        'def f(title=tr("Orders")): ...',
    ],
)
def test_the_checks_find(source):
    module = ast.parse(source)
    assert len([*sources.misuses("a.py", module), *english.bare("a.py", module)]) == 1


def test_an_update_keeps_what_is_used_and_says_what_is_left():
    old = polib.POFile()
    for text, japanese in (("Buy", "買"), ("Gone", "済"), ("{n} lots", "{m}枚")):
        old.append(polib.POEntry(msgid=text, msgstr=japanese))
    wanted = [sources.Key("Buy"), sources.Key("Buy", "back"), sources.Key("{n} lots")]
    new = translate.updated(old, dict.fromkeys(wanted, ("a.py",)))
    assert [entry.msgstr for entry in new] == ["買", "", "{m}枚"]
    assert list(translate.mistakes(new)) == [
        "untranslated: 'Buy' as back",
        "placeholders differ: '{n} lots'",
    ]


def test_the_exchanges_own_terms_are_used():
    assert [str(label(kind)) for kind in (OrderType.LIMIT, OrderType.MARKET)] == ["指値", "IC成行"]
    assert (tr("Positions"), tr("Margin required")) == ("建玉", "証拠金所要額")
    assert str(named("US dollar / yen (Large)")) == "米ドル/円（ラージ）"


def test_a_meaning_tells_senses_apart_and_leaves_the_english_alone():
    senses = Message("Close"), Message("Close", meaning="price")
    assert list(map(str, senses)) == ["閉じる", "終値"]
    use_language("en")
    assert list(map(str, senses)) == ["Close", "Close"]


def test_a_message_is_stored_in_english_and_read_in_the_readers_language():
    text = Message("{type} orders need a price. Enter one.", type=label(OrderType.LIMIT))
    adapter = TypeAdapter(Violation)
    stored = adapter.dump_json(Violation(Code.PRICE, "price", "TFX Outline I.1(5)", text))
    assert stored.isascii()
    read = adapter.validate_json(stored)
    assert str(read) == "指値注文には価格が必要です。入力してください。（TFX制度要綱 I.1(5)）"
    use_language("en")
    assert str(read) == "Limit orders need a price. Enter one. (TFX Outline I.1(5))"


def test_users_text_and_unknown_templates_are_left_as_they_are():
    assert tr("Draft: {name}", name="Buy {name}") == "下書き：Buy {name}"
    assert tr("From a later release: {n}", n=1) == "From a later release: 1"
    assert tr("") == ""
    assert str(named("Europe holiday")) == "Europe holiday"  # not "Euro", nor "day"


def test_commands_speak_japanese_only_when_asked(tmp_path, capsys, monkeypatch):
    orders = tmp_path / "orders.csv"
    orders.write_text("symbol,side,quantity,type,duration\nTFX:USD/JPY,buy,1,limit,day\n")
    monkeypatch.setenv("LC_ALL", "ja_JP.UTF-8")

    def violation(*options):
        main(["check", str(orders), "--at", AT, "--json", "--data-dir", str(tmp_path), *options])
        return json.loads(capsys.readouterr().out)[0]["violations"][0]

    plain, asked = violation(), violation("--lang", "ja")
    assert plain.pop("message") == "Limit orders need a price. Enter one."
    assert asked.pop("message") == "指値注文には価格が必要です。入力してください。"
    assert plain == asked
