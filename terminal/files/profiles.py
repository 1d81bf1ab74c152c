"""Connection profiles: small TOML files that say where an exchange is, and never hold a secret."""

import json
import os
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from terminal.core.text import InputError, tr
from terminal.files.decoding import decode, open_binary
from terminal.files.profile_keys import HOST, Keys, is_loopback

if TYPE_CHECKING:
    from terminal.files.fix_profile import FixProfile

FORMAT = 1  # under the key `format`, since `version` is FIX's
MOST_BYTES = 64 * 1024
TLS_KEYS = ("ca_file", "client_certificate", "client_key")
_COMMON_KEYS = ("format", "protocol", "practice", "exchanges", *TLS_KEYS)
_NAME = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)(\.|$))\w([\w .-]{0,58}\w)?", re.I)
# Stricter than any URL parser, so that none can find another host in it than the one checked here.
_URL = re.compile(rf"(https?)://({HOST})(?::([0-9]{{1,5}}))?((?:/[\w.~%-]*)*)", re.I | re.ASCII)


@dataclass(frozen=True, slots=True)
class TlsFiles:
    ca_file: Path | None = None  # trusted instead of the system's authorities
    client_certificate: Path | None = None
    client_key: Path | None = None  # unless it is in the certificate's file


@dataclass(frozen=True, slots=True)
class Profile:
    path: Path
    protocol: str
    address: str  # the URL, or fix://host:port
    user: str
    practice: bool
    tls: TlsFiles = TlsFiles()
    fix: "FixProfile | None" = None
    exchanges: frozenset[str] | None = None  # those reached over it; None for all

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def needs_token(self) -> bool:
        """Over FIX the token is the password, and many counterparties want none."""
        return self.fix is None or any(x.authentication != "none" for x in self.fix.sessions)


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
    keys = Keys(path, table)
    if keys.number("format", default=FORMAT) > FORMAT:
        keys.refuse("format", tr("A newer Kawase wrote this profile. Upgrade Kawase."))
    keys.no_secrets()
    protocol = keys.choice("protocol", ("http", "fix"))
    tls = TlsFiles(*map(keys.file, TLS_KEYS))
    if tls.client_key and not tls.client_certificate:
        keys.refuse("client_certificate", tr("This is needed with a client key."))
    profile = _http(keys, tls) if protocol == "http" else _fix(keys, tls)
    if "exchanges" not in keys:
        return profile
    named = frozenset(one.text("exchanges").upper() for one in keys.each("exchanges"))
    return replace(profile, exchanges=named)


def _http(keys: Keys, tls: TlsFiles) -> Profile:
    keys.only(("url", "user", *_COMMON_KEYS))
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


def _fix(keys: Keys, tls: TlsFiles) -> Profile:
    from terminal.files import fix_profile  # kept out of the start-up

    keys.only((*fix_profile.KEYS, *_COMMON_KEYS))
    fix = fix_profile.read_fix(keys, certificates=tls != TlsFiles())
    host = fix.orders.host
    address = f"fix://{f'[{host}]' if ':' in host else host}:{fix.orders.port}"
    practice = keys.flag("practice", default=is_loopback(host))
    exchanges = frozenset(symbol.partition(":")[0] for symbol in fix.symbols) or None
    return Profile(keys.path, "fix", address, fix.user.name, practice, tls, fix, exchanges)
