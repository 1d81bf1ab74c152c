import logging
import os
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.core.text import InputError
from terminal.files.credentials import Credentials
from terminal.files.folder import DataFolder
from terminal.files.logs import logging_to

NAMES = st.text("aA./\\-_ 東", max_size=4)
DESKS = st.tuples(NAMES, NAMES, st.booleans())


@given(DESKS, DESKS)
def test_no_two_desks_share_a_journal_and_none_leaves_the_folder(one, other):
    folder = DataFolder(Path("data"))
    first, second = (folder.journal(p, user, practice=kind) for p, user, kind in (one, other))
    assert first.parent == Path("data/journals")
    assert (first.name.lower() == second.name.lower()) == (one == other)


@pytest.mark.skipif(os.name != "posix", reason="Windows has no modes")
def test_folder_is_private(tmp_path):
    tmp_path.chmod(0o755)
    for root in (tmp_path / "new", tmp_path):
        DataFolder(root).create()
        assert root.stat().st_mode & 0o777 == 0o700


def test_file_cannot_be_the_data_folder(tmp_path):
    (tmp_path / "file").touch()
    for root in (tmp_path / "file", tmp_path / "file" / "below"):
        with pytest.raises(InputError, match="folder"):
            DataFolder(root).create()


def test_log_masks_secrets_even_in_a_traceback(tmp_path):
    credentials = Credentials(" pasted-t0ken\r\n", "my pass\\phrase")
    with logging_to(tmp_path / "kawase.log"):
        error = ValueError(credentials.token, credentials.passphrase, "Bearer unheard-of")
        logging.getLogger("terminal.x").error("%r\nforged", credentials, exc_info=error)
    text = (tmp_path / "kawase.log").read_text()
    assert "ValueError: ('[secret]', '[secret]', 'Bearer [secret]')" in text
    assert "t0ken" not in text and "\n    forged" in text


def test_log_rotates_and_keeps_five_old_files(tmp_path):
    with logging_to(tmp_path / "kawase.log", most_bytes=200):
        for n in range(100):
            logging.getLogger("terminal.x").info("line %s", n)
    assert len(list(tmp_path.iterdir())) == 6
    assert (tmp_path / "kawase.log").read_text().endswith("line 99\n")


@pytest.mark.parametrize("token", ["", " ", "sesame seed", "ｓsesame", "sesame" * 1000])
def test_unusable_token_is_refused_without_being_repeated(token):
    with pytest.raises(InputError, match="token") as caught:
        Credentials(token)
    assert "sesame" not in str(caught.value)
