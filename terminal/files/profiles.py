"""Connection profiles: small TOML files that say where an exchange is, and never hold a secret."""

import ipaddress
import json
import os
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from terminal.core.text import InputError, tr
from terminal.files.decoding import decode, open_binary

FORMAT = 1  # under the key `format`, since `version` is FIX's
MOST_BYTES = 64 * 1024
TLS_KEYS = ("ca_file", "client_certificate", "client_key")
_COMMON_KEYS = ("format", "protocol", "practice", *TLS_KEYS)
_KEYS = {"http": ("url", "user"), "fix": ("version", "host", "port", "sender", "target")}
_FIX_VERSIONS = ("FIX.4.2", "FIX.4.4")
_SECRET = re.compile("token|passw|passphrase|pwd|secret|credential|bearer|api.?key|^pass$", re.I)
_NAME = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)(\.|$))\w([\w .-]{0,58}\w)?", re.I)
_HOST = r"[a-z0-9_.-]{1,253}|\[[0-9a-f:.]{2,45}\]"
# Stricter than any URL parser, so that none can find another host in it than the one checked here.
_URL = re.compile(rf"(https?)://({_HOST})(?::([0-9]{{1,5}}))?((?:/[\w.~%-]*)*)", re.I | re.ASCII)


@dataclass(frozen=True, slots=True)
class TlsFiles:
    ca_file: Path | None = None  # trusted instead of the system's authorities
    client_certificate: Path | None = None
    client_key: Path | None = None  # unless it is in the certificate's file


@dataclass(frozen=True, slots=True)
class FixSession:
    version: str
    host: str
    port: int
    sender: str
    target: str


@dataclass(frozen=True, slots=True)
class Profile:
    path: Path
    protocol: str
    address: str  # the URL, or fix://host:port
    user: str  # over FIX, the sender
    practice: bool
    tls: TlsFiles = TlsFiles()
    fix: FixSession | None = None

    @property
    def name(self) -> str:
        return self.path.stem


class Profiles:
    """The profiles in a folder, by name."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def names(self) -> list[str]:
        stems = (path.stem for path in self.folder.glob("*.toml"))
        return sorted(filter(_NAME.fullmatch, stems), key=str.casefold)

    def path(self, name: str) -> Path:
        if not _NAME.fullmatch(name):
            text = tr(
                "“{name}” cannot be a profile's name. Use up to 60 letters, digits and hyphens.",
                name=name,
            )
            raise InputError(text)
        return self.folder / f"{name}.toml"

    def find(self, name_or_path: str) -> Profile:
        """A name in the folder comes before a file of that name in the working folder."""
        names, path = self.names(), Path(name_or_path)
        for name in (name_or_path, *names):
            if name in names and name.casefold() == name_or_path.casefold():
                return read_profile(self.path(name))
        if path.suffix or path.name != name_or_path or os.path.isfile(path):  # noqa: PTH113
            return read_profile(path)
        text = tr(
            "{folder}: there is no profile called “{name}”. Profiles here: {names}.",
            folder=self.folder,
            name=name_or_path,
            names=", ".join(names) or "-",
        )
        raise InputError(text)

    def save(self, name: str, table: Mapping[str, object]) -> Profile:
        """Checks the keys, then replaces the file in one step."""
        path, table = self.path(name), {"format": FORMAT, **table}
        profile = make_profile(path, table)
        lines = (f"{key} = {json.dumps(v, ensure_ascii=False)}\n" for key, v in table.items())
        draft = path.with_suffix(".tmp")
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            draft.write_text("".join(lines), encoding="utf-8")
            draft.replace(path)
        except OSError as error:
            text = tr("{file}: this cannot be saved ({cause}).", file=path, cause=error.strerror)
            raise InputError(text) from None
        return profile


def read_profile(path: Path) -> Profile:
    with open_binary(path) as stream:
        data = stream.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise InputError(tr("{file}: a profile is at most {n} bytes.", file=path, n=MOST_BYTES))
    text = re.sub("\r+\n?", "\n", decode(data, str(path))).rstrip("\x1a")
    try:
        table = tomllib.loads(text)
    except RecursionError:
        raise InputError(tr("{file}: this is nested too deeply.", file=path)) from None
    except ValueError as error:
        text = tr(
            "{file}: this is not valid TOML: {cause}. Put text in straight quotes, "
            "and a Windows path in single ones.",
            file=path,
            cause=error,
        )
        raise InputError(text) from None
    return make_profile(path, table)


def make_profile(path: Path, table: Mapping[str, object]) -> Profile:
    """Checks a profile's keys. No error repeats a value, which might be a secret."""
    keys = _Keys(path, table)
    if keys.number("format", default=FORMAT) > FORMAT:
        keys.refuse("format", tr("A newer Kawase wrote this profile. Upgrade Kawase."))
    for key in filter(_SECRET.search, table):
        keys.refuse(key, tr("A profile never holds a secret. Remove it: Kawase asks for it."))
    protocol = keys.choice("protocol", tuple(_KEYS))
    known = (*_KEYS[protocol], *_COMMON_KEYS)
    for key in table:
        if key not in known:
            keys.refuse(key, tr("There is no such key. The keys: {keys}.", keys=", ".join(known)))
    tls = TlsFiles(*map(keys.file, TLS_KEYS))
    if tls.client_key and not tls.client_certificate:
        keys.refuse("client_certificate", tr("This is needed with a client key."))
    return _http(keys, tls) if protocol == "http" else _fix(keys, tls)


def is_loopback(host: str) -> bool:
    """By its spelling alone: no name is looked up."""
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _http(keys: "_Keys", tls: TlsFiles) -> Profile:
    url = unicodedata.normalize("NFKC", keys.text("url"))
    if any(sign in url for sign in "@?#"):
        keys.refuse("url", tr("An address never holds a user, a secret or a query. Remove it."))
    match = _URL.fullmatch(url)
    if not match or not 0 < int(match[3] or 1) <= 65535:
        keys.refuse("url", tr("Write it as https://host or https://host:port."))
    scheme, host, port = match[1].lower(), match[2].lower(), match[3]
    if scheme == "http" and not is_loopback(host):
        keys.refuse("url", tr("Beyond this computer, only verified TLS is allowed. Use https://."))
    if scheme == "http" and tls != TlsFiles():
        keys.refuse("url", tr("Certificates need an address that starts with https://."))
    address = f"{scheme}://{host}{f':{port}' if port else ''}{match[4].rstrip('/')}"
    practice = keys.flag("practice", default=is_loopback(host))
    return Profile(keys.path, "http", address, keys.text("user"), practice, tls)


def _fix(keys: "_Keys", tls: TlsFiles) -> Profile:
    version, host = keys.choice("version", _FIX_VERSIONS), keys.text("host").lower()
    if not re.fullmatch(f"{_HOST}|[0-9a-f:]+", host):
        keys.refuse("host", tr("Write a host's name or its IP address."))
    if (port := keys.number("port")) > 65535:
        keys.refuse("port", tr("A port is a number from 1 to 65535."))
    fix = FixSession(version, host, port, keys.text("sender"), keys.text("target"))
    practice = keys.flag("practice", default=is_loopback(host))
    return Profile(keys.path, "fix", f"fix://{host}:{port}", fix.sender, practice, tls, fix)


@dataclass(frozen=True)
class _Keys:
    path: Path
    table: Mapping[str, object]

    def refuse(self, key: str, cause: str) -> NoReturn:
        key = "".join(c if c.isprintable() else " " for c in key[:40])
        raise InputError(tr("{file}, key “{key}”: {cause}", file=self.path, key=key, cause=cause))

    def text(self, key: str) -> str:
        value = self._value(key, None)
        if isinstance(value, str) and "-----BEGIN" in value:
            self.refuse(key, tr("Give the name of the file, not what is in it."))
        if not isinstance(value, str) or not re.fullmatch(r"[^\0-\x1f\x7f]{1,1000}", value.strip()):
            self.refuse(key, tr("This must be one line of text, in quotes."))
        return value.strip()

    def choice(self, key: str, choices: tuple[str, ...]) -> str:
        found = {choice.casefold(): choice for choice in choices}.get(self.text(key).casefold())
        if found is None:
            self.refuse(key, tr("This must be one of {choices}.", choices=", ".join(choices)))
        return found

    def number(self, key: str, default: int | None = None) -> int:
        value = self._value(key, default)
        if type(value) is not int or value < 1:
            self.refuse(key, tr("This must be a whole number above zero, with no quotes."))
        return value

    def flag(self, key: str, *, default: bool) -> bool:
        value = self._value(key, default)
        if not isinstance(value, bool):
            self.refuse(key, tr("This must be true or false, with no quotes."))
        return value

    def file(self, key: str) -> Path | None:
        """A relative path starts at the profile's own folder."""
        if key not in self.table:
            return None
        return self.path.absolute().parent / os.path.expanduser(self.text(key))  # noqa: PTH111

    def _value(self, key: str, default: object) -> object:
        value = self.table.get(key, default)
        if value is None:
            self.refuse(key, tr("This key is missing."))
        return value
