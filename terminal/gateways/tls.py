"""TLS for every gateway. The peer's certificate and name are always verified."""

import ssl
from pathlib import Path

from terminal.core.text import InputError, tr
from terminal.files.decoding import open_binary
from terminal.files.profiles import Profile

_MOST_BYTES = 4 * 1024 * 1024


def needs_passphrase(profile: Profile) -> bool:
    """Whether the client key is encrypted."""
    key = profile.tls.client_key or profile.tls.client_certificate
    return key is not None and any(
        mark in _read(key) for mark in (b"BEGIN ENCRYPTED PRIVATE KEY", b"Proc-Type: 4,ENCRYPTED")
    )


def needs_secret(profile: Profile) -> bool:
    return profile.needs_token or needs_passphrase(profile)


def client_context(profile: Profile, passphrase: str | None = None) -> ssl.SSLContext:
    """Reads files, so keep it off the event loop's thread."""
    files = profile.tls
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    if files.ca_file:
        _trust(context, files.ca_file)
    else:
        context.load_default_certs()
    if files.client_certificate:
        _identify(context, files.client_certificate, files.client_key, passphrase)
    return context


def _trust(context: ssl.SSLContext, path: Path) -> None:
    data = _read(path)
    # Dropping all but ASCII undoes a byte-order mark, UTF-16, and remarks in any language.
    text = data.replace(b"\0", b"").decode("ascii", "ignore")
    try:
        context.load_verify_locations(cadata=text if "-----BEGIN" in text else data)
    except (ssl.SSLError, ValueError):
        raise InputError(tr("{file}: this holds no PEM or DER certificate.", file=path)) from None


def _identify(
    context: ssl.SSLContext, certificate: Path, key: Path | None, passphrase: str | None
) -> None:
    for path in filter(None, (certificate, key)):
        _read(path)  # OpenSSL would not say which file is missing
    try:
        # With no password at all, OpenSSL would ask for one on the console.
        context.load_cert_chain(certificate, key, password=passphrase or "")
    except (OSError, ValueError):
        text = tr(
            "{file}: the client key cannot be used. It must be PEM and belong to {certificate}, "
            "and its passphrase, if it has one, must be right.",
            file=key or certificate,
            certificate=certificate.name,
        )
        raise InputError(text) from None


def _read(path: Path) -> bytes:
    with open_binary(path) as stream:
        return stream.read(_MOST_BYTES)
