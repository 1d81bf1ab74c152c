from datetime import UTC, datetime
from decimal import Decimal

import pytest

from terminal.cli.main import main
from terminal.cli.preset_limits import preset_limits
from terminal.core.orders import Status
from terminal.core.text import InputError
from terminal.desk.gate import Consent
from terminal.desk.limits import Limit, Measure
from terminal.files import presets
from terminal.files.folder import DataFolder
from terminal.files.profiles import Profiles
from tests.cli.test_workplace import prepare, working
from tests.gateways.peers import until
from tests.practice.bench import USD_JPY, place

AT = "2026-12-15T10:00+09:00"
NOW = datetime(2026, 12, 15, tzinfo=UTC)
PROFILE = {"protocol": "http", "url": "http://127.0.0.1:1", "user": "dealer"}
CLOSED = 'venue = "HKEX"\neffective = 2026-12-01\nspecial_holidays = [2026-12-15]\n'
LOTS = '[[limit]]\nmeasure = "order-lots"\n'


@pytest.fixture
def machine(tmp_path, monkeypatch):
    folder = tmp_path / "machine"
    folder.mkdir()
    monkeypatch.setattr(presets, "machine_folder", lambda: folder)
    return folder


def put(path, text, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding=encoding)


def test_no_variable_moves_the_folder(monkeypatch, tmp_path):
    before = presets.machine_folder()
    for name in ("HOME", "XDG_CONFIG_DIRS", "XDG_CONFIG_HOME", "ProgramFiles", "ProgramData"):
        monkeypatch.setenv(name, str(tmp_path))
    assert presets.machine_folder() == before


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932"])
def test_limits_are_read_exactly(machine, venues, encoding):
    text = f"""# 上限
{LOTS}value = 10
product = "tfx:usdjpy"
account = "Ｈ１"
[[limit]]
measure = "distance"
value = 0.1
blocks = false
dealer = "dealer"
[[limit]]
measure = "self-match"
"""
    put(machine / "limits.toml", text, encoding)
    assert preset_limits(venues, NOW) == (
        Limit(Measure.ORDER_LOTS, Decimal(10), account="H1", product="TFX:USD/JPY"),
        Limit(Measure.DISTANCE, Decimal("0.1"), blocks=False, dealer="dealer"),
        Limit(Measure.SELF_MATCH),
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LOTS, "1: value: This must be a number"),
        *((f"{LOTS}value = {bad}", "value") for bad in ("-1", "nan", "inf", "true", '"9"', "1e99")),
        (f"{LOTS}value = 1\nacount = 'H1'", "acount: There is no such key"),
        (f"{LOTS}value = 1\nproduct = 'TFX:USD/JYP'", "product: This must be one of"),
        (f"{LOTS}value = 1\ndealer = ''", "dealer"),
        (f"{LOTS}value = 1\nblocks = 'no'", "blocks"),
        ("[[limit]]\nmeasure = 'lots'\nvalue = 1", "measure: This must be one of order-lots"),
        ("[[limits]]\nmeasure = 'position'", "limits: Start each limit"),
        ("[limit]\nmeasure = 'position'", "limit: Start each limit"),
        ("format = 2", "format"),
        ("", "limit: Start each limit"),
    ],
)
def test_doubtful_limit_is_refused_rather_than_dropped(machine, venues, text, cause):
    put(machine / "limits.toml", text)
    with pytest.raises(InputError, match=cause):
        preset_limits(venues, NOW)


async def test_supervisor_can_neither_override_nor_replace_a_preset_limit(machine, tmp_path):
    put(machine / "limits.toml", f"{LOTS}value = 2")
    async with working(tmp_path / "data", "--at", AT) as workplace:
        desk = await workplace.open()
        await until(lambda: desk.link.is_up and not desk.prices.is_unquoted(USD_JPY))
        for name in "ab":
            order = desk.orders.submit(place(name, "buy", 2).request)
            await until(lambda order=order: order.status is Status.FILLED)
        # Being over a position limit waives limits of size, but only those of the same author.
        assert desk.controls.set_limits([Limit(Measure.POSITION, Decimal(0))]) == ()
        verdict = desk.gate.check(place("c", "sell", 3).request)
        assert verdict.standing(Consent(warnings=True, supervisor=desk.user))
        assert not desk.gate.check(place("d", "sell", 2).request).violations


def test_preset_profiles_are_the_only_ones(machine, tmp_path):
    folder = DataFolder(tmp_path / "data")
    own = Profiles(folder.profiles).save("firm", PROFILE | {"user": "mine"})
    Profiles(folder.profiles).save("other", PROFILE)
    assert presets.profiles_for(folder).find("firm") == own
    fixed = Profiles(machine / "profiles").save("firm", PROFILE)
    profiles = presets.profiles_for(folder)
    assert profiles.names() == ["firm"]
    assert profiles.find("FIRM") == profiles.find(str(fixed.path)) == fixed
    with pytest.raises(InputError, match="only the administrator"):
        profiles.save("firm", PROFILE)
    for name in ("other", str(own.path), f"{machine}/profiles/../../data/profiles/firm.toml"):
        with pytest.raises(InputError):
            prepare(folder.root, "--profile", name)
        assert main(["connect", name, "--data-dir", str(folder.root)]) == 2


def test_preset_amendments_hold_in_any_data_folder_and_bar_others(machine, tmp_path, capsys):
    words = ["session", "HKEX:USD/CNH:2027-01", "--at", AT, "--json", "--data-dir", str(tmp_path)]
    assert main(words) == 0 and '"phase": "open"' in capsys.readouterr().out
    put(machine / "rulebooks/typhoon.toml", CLOSED)
    put(tmp_path / "rulebooks/copy.toml", CLOSED)
    assert main(words) == 0 and '"phase": "closed"' in capsys.readouterr().out
    put(tmp_path / "rulebooks/mine.toml", CLOSED.replace("12-15", "12-16"))
    assert main(words) == 2
    assert "mine.toml: on this computer only the administrator" in capsys.readouterr().err
