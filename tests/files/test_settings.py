import pytest

from terminal.core.text import InputError
from terminal.files.settings import Settings


@pytest.fixture
def path(tmp_path):
    return tmp_path / "settings.json"


def test_settings_come_back_after_a_restart(path):
    settings = Settings.load(path)
    settings.set("workspaces", {"朝": {"panels": ["ladder"]}})
    settings.save()
    assert Settings.load(path).get("workspaces", {}) == {"朝": {"panels": ["ladder"]}}
    assert list(path.parent.iterdir()) == [path]


def test_value_of_the_wrong_type_gives_the_default(path):
    path.write_text('\ufeff{"format": 1, "settings": {"font_size": true, "dark": false}}', "utf-8")
    settings = Settings.load(path)
    assert (settings.get("font_size", 12), settings.get("dark", True)) == (12, False)


def test_setting_the_same_value_again_is_no_change():
    settings = Settings()
    settings.set("keys", ("a", "b"))
    settings.set("keys", ["a", "b"])
    assert settings.version == 1


def test_file_from_a_newer_kawase_is_refused_untouched(path):
    path.write_text('{"format": 2}')
    with pytest.raises(InputError, match="newer Kawase"):
        Settings.load(path)
    assert path.read_text() == '{"format": 2}'


@pytest.mark.parametrize(
    "damage", [b"", b'{"format": 1, "sett', b"[]", b"\xff\x00\xfe", b"[" * 10**5], ids=len
)
def test_damaged_file_is_set_aside_without_replacing_an_earlier_one(path, damage):
    for number in (1, 2):
        path.write_bytes(damage)
        assert f"damaged-{number}" in str(Settings.load(path).problem)
    assert [each.read_bytes() for each in path.parent.iterdir()] == [damage, damage]
