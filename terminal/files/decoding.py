"""The one place where a user's file becomes text, in whichever encoding it was saved."""

import codecs
import io
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from terminal.core.text import InputError, tr

_SAMPLE = 256 * 1024
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # ahead of UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")
_PACKED = (b"PK\x03\x04", b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!\x1a")
# Accented Latin letters often pass for Shift-JIS, but only as lone kanji or half-width kana.
_JAPANESE = re.compile(
    "[\u3000-\u30ff\uff01-\uff5e]|[\u4e00-\u9fff]{2}|[\uff66-\uff9f]{3}"
    "|(?<![A-Za-z])[\u4e00-\u9fff](?![A-Za-z])"
)
_PRIVATE = re.compile("[\x80\ue000-\uf8ff]")


def decode(data: bytes, name: str) -> str:
    """The text in `data`, with its line ends as they are. `name` is for error messages."""
    encoding = _encoding(data, name, whole=True)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        raise _undecodable(io.BytesIO(data), encoding, name) from None


@contextmanager
def open_binary(path: Path) -> Iterator[BinaryIO]:
    """Opens an ordinary file. A pipe or a device is refused, since reading it may never end."""
    try:
        mode = path.stat().st_mode
        if stat.S_ISDIR(mode):
            raise InputError(tr("{file}: this is a folder, not a file.", file=path))
        if not stat.S_ISREG(mode):
            raise InputError(tr("{file}: this is a pipe or a device, not a file.", file=path))
        stream = path.open("rb")
    except FileNotFoundError:
        raise InputError(tr("{file}: there is no such file.", file=path)) from None
    except (OSError, ValueError) as error:
        raise _unreadable(path, error) from None
    with stream:
        yield stream


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """Streams a file as text, with its line ends as they are. `.buffer.tell()` is the progress."""
    with open_binary(path) as stream:
        try:
            sample = stream.read(_SAMPLE)
            stream.seek(0)
        except OSError as error:
            raise _unreadable(path, error) from None
        encoding = _encoding(sample, str(path), whole=len(sample) < _SAMPLE)
        with io.TextIOWrapper(stream, encoding, newline="") as text:
            try:
                yield text
            except UnicodeDecodeError:
                raise _undecodable(stream, encoding, str(path)) from None


def _encoding(sample: bytes, name: str, *, whole: bool) -> str:
    if sample.startswith(_PACKED):
        raise InputError(
            tr("{file}: this is an archive or a workbook. Unpack it, or save it as CSV.", file=name)
        )
    encoding = _marked(sample) or _wide(sample[:4096]) or _narrow(sample, whole=whole)
    if _CONTROL.search(sample[:4096].decode(encoding, "replace")):
        raise InputError(tr("{file}: this is not a text file.", file=name))
    return encoding


def _marked(sample: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if sample.startswith(mark)), None)


def _wide(sample: bytes) -> str | None:
    """UTF-16 without a mark: digits and separators leave a zero in every other byte."""
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= max(len(sample) // 16, 4 * min(even, odd)):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _narrow(sample: bytes, *, whole: bool) -> str:
    as_utf8 = codecs.getincrementaldecoder("utf-8")("replace").decode(sample, whole)
    faults = as_utf8.count("\ufffd") - sample.count("\ufffd".encode())
    sound = len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - faults
    if sound >= 3 * faults:  # a damaged UTF-8 file is reported, not read as something else
        return "utf-8"
    as_sjis = codecs.getincrementaldecoder("cp932")("replace").decode(sample, whole)
    faults = as_sjis.count("\ufffd") + len(_PRIVATE.findall(as_sjis))
    return "cp932" if len(_JAPANESE.findall(as_sjis)) > 3 * faults else "cp1252"


def _undecodable(stream: BinaryIO, encoding: str, name: str) -> InputError:
    stream.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    line = 1
    while chunk := stream.read(_SAMPLE):
        before, fault, _ = decoder.decode(chunk).partition("\ufffd")
        line += before.count("\n")
        if fault:
            break
    return InputError(
        tr(
            "{file}, line {line}: these bytes are not {encoding} text. Save the file as UTF-8.",
            file=name,
            line=line,
            encoding=encoding.removesuffix("-sig").upper(),
        )
    )


def _unreadable(path: Path, error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    return InputError(tr("{file}: this file cannot be read ({cause}).", file=path, cause=cause))
