"""Profiles are only read here: nothing is connected to."""

import re
import tomllib
from argparse import Namespace
from pathlib import Path

import pytest

from terminal.cli.choice import PRACTICE_OPTIONS, chosen_profiles, journal_for
from terminal.core.text import InputError
from terminal.files.folder import DataFolder
from terminal.files.profiles import make_profile

BASE = 'protocol = "fix"\nversion = "FIX.4.2"\nport = 9878\nsender = "A"\ntarget = "B"\n'
FAR = 'host = "broker.invalid"\n'
TFX = '[symbols]\n"TFX:USD/JPY" = "USDJPY"\n'
HKEX = '[symbols]\n"HKEX:USD/CNH" = "CUS"\n'


def read(text):
    return make_profile(Path("broker.toml"), tomllib.loads(BASE + text))


@pytest.mark.parametrize(
    ("text", "tls", "practice"),
    [
        (FAR, True, False),
        (FAR + "private_line = true", False, False),
        ('host = "127.0.0.1"', False, True),
        ('host = "127.0.0.1.broker.invalid"', True, False),
    ],
)
def test_tls_is_the_default_beyond_this_computer(text, tls, practice):
    profile = read(text)
    assert (profile.fix.orders.tls, profile.practice) == (tls, practice)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("tls = false", "“tls”: Plain TCP is only for this computer"),
        ('[drop_copy]\ntarget = "C"\ntls = false', "“drop_copy.tls”: Plain TCP"),
        ("[drop_copy]", "a sender or a target of its own"),
        ("[market_data]", "under \\[symbols\\]"),
        ('blocks = "ack"', "need FIX.4.4"),
        ('order_types = ["oco"]', "no OCO order"),
        ('start = "07:00"\nend = "06:00 UTC"', "“start”.*Asia/Tokyo"),
        ('start = "Mon 07:00 UTC"\nend = "06:00 UTC"', "both start and end"),
        ("heartbeet = 30", "“heartbeet”: There is no such key"),
        ('[tags.logon]\n554 = "sesame"', "never holds a secret"),
        ('[tags.order]\n38 = "1"', "sets this tag itself"),
        ('[tags.order]\nAccount = "1"', "a tag's number"),
        ('[tags.order]\n58 = "sesame\\u000138=9"', "one line of text"),
        ('[accounts]\nH1 = "口座"', "half-width"),
        ('[accounts]\nH1 = "X"\nH2 = "X"', "the same name"),
        ('[symbols]\n"TFX:USD/JPY" = { 207 = "XTFF" }', "tag 55 or tag 48"),
        (TFX + '"TFX:EUR/JPY" = "USDJPY"', "the same name"),
    ],
)
def test_bad_profile_names_the_key_and_cause(text, cause):
    with pytest.raises(InputError, match=f"broker.toml, key .*{cause}") as caught:
        read(FAR + text)
    assert "sesame" not in str(caught.value)


def test_second_session_off_this_computer_does_not_inherit_plain_tcp():
    near = 'host = "127.0.0.1"\n'
    assert read(f'{near}[drop_copy]\n{FAR}target = "C"').fix.drop_copy.tls
    with pytest.raises(InputError, match="Plain TCP"):
        read(f'{near}tls = false\n[drop_copy]\n{FAR}target = "C"')


def test_practice_and_live_share_no_window_journal_or_books(tmp_path):
    folder = DataFolder(tmp_path)
    folder.profiles.mkdir()

    def choose(**texts):
        for name, text in texts.items():
            own = BASE.replace('"A"', f'"{name}"')
            (folder.profiles / f"{name}.toml").write_text(own + FAR + text)
        unset = dict.fromkeys((*PRACTICE_OPTIONS, "at"))
        return chosen_profiles(Namespace(profile=list(texts), **unset), folder)

    assert [x.exchanges for x in choose(a=TFX, b=HKEX)] == [{"TFX"}, {"HKEX"}]
    with pytest.raises(InputError, match="One is for practice, and the other is live"):
        choose(a=TFX, b="practice = true\n" + HKEX)
    with pytest.raises(InputError, match="Both reach TFX"):
        choose(a=TFX, b=TFX)
    live, practice = choose(a=TFX), choose(a="practice = true\n" + TFX)
    assert journal_for(live, folder) != journal_for(practice, folder)
    assert folder.fix_session("S", practice=True) != folder.fix_session("S", practice=False)


def test_manuals_profiles_are_valid():
    page = (Path(__file__).parents[3] / "docs" / "fix.md").read_text("utf-8")
    (example,) = re.findall(r"```toml\n(.*?)```", page, re.S)
    assert len(make_profile(Path("broker.toml"), tomllib.loads(example)).fix.sessions) == 3
