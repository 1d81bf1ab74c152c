import json

import pytest

from terminal.cli.main import main


@pytest.mark.parametrize(
    ("at", "phase", "day", "blocks"),
    [
        ("2026-12-18T18:00Z", "open", "2026-12-18", True),
        ("2026-12-20T12:00+09:00", "closed", None, False),
        ("2026-12-21T06:10+09:00", "pre-open", "2026-12-21", False),
    ],
)
def test_session_as_json(capsys, at, phase, day, blocks):
    assert main(["session", "ｕｓｄｊｐｙ", "--at", at, "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer == {"phase": phase, "trading_day": day, "block_window": blocks}


def test_table_says_when_the_phase_ends(capsys):
    assert main(["session", "TFX:USD/JPY", "--at", "2026-12-20T12:00Z"]) == 0
    assert "Closed  2026-12-21 06:10 JST" in capsys.readouterr().out


def test_unknown_symbol_names_candidates(capsys):
    assert main(["session", "USD/JPX", "--json"]) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert "Did you mean TFX:USD/JPY" in err


def test_expired_month_is_closed(capsys):
    assert main(["session", "ICE:EUR/USD:2026-12", "--at", "2026-12-15T15:00Z", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer == {"phase": "closed", "trading_day": None, "block_window": False}
