import os

import pytest

from terminal.core.text import InputError
from terminal.files.decoding import decode, open_text

JAPANESE = "口座,売買,数量\r\nH1,買,10\r\n"
FRENCH = "compte;côté;quantité\nSociété Générale;achat;10 €\n"


def read(path):
    with open_text(path) as text:
        return text.read()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((JAPANESE, e) for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        (JAPANESE, "utf-32"),
        (JAPANESE, "cp932"),
        ("side,lots\n買,1\n", "cp932"),
        (FRENCH, "cp1252"),
        ("Müller,Générale\n", "cp1252"),
        ("", "utf-8"),
    ],
)
def test_file_reads_the_same_however_it_was_saved(tmp_path, text, encoding):
    path = tmp_path / "orders.csv"
    path.write_bytes(text.encode(encoding))
    assert read(path) == decode(path.read_bytes(), path.name) == text


def test_damaged_bytes_far_into_a_file_are_reported_with_their_line(tmp_path):
    path = tmp_path / "ticks.csv"
    path.write_bytes(b"1,2,3\n" * 100_000 + b"4,\xff,6\n")
    with pytest.raises(InputError, match=r"ticks\.csv, line 100001: .* not UTF-8"):
        read(path)


def test_damaged_utf8_is_not_mistaken_for_another_encoding():
    with pytest.raises(InputError, match="line 3"):
        decode(JAPANESE.encode() + b"\xff\n", "orders.csv")


@pytest.mark.parametrize(
    ("data", "cause"), [(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text"), (b"PK\3\4", "archive")]
)
def test_file_that_is_not_text_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        decode(data, "orders.csv")


def test_missing_file_and_folder_are_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv: there is no such file"):
        read(tmp_path / "gone.csv")
    with pytest.raises(InputError, match="a folder"):
        read(tmp_path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_pipe_is_refused_without_waiting_for_a_writer(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="pipe or a device"):
        read(tmp_path / "pipe")
