"""What went wrong with a request, in words, and whether trying again could help."""

import os
import socket
import ssl
from collections.abc import Iterator

import httpx
from pydantic import ValidationError

from terminal.core.text import tr
from terminal.desk.gateway import LinkError, SignInError

_LONGEST_PAUSE = 60.0
_CERTIFICATE_ALERTS = ("ALERT_CERTIFICATE", "ALERT_BAD_CERTIFICATE", "ALERT_UNKNOWN_CA")


def raise_for_status(response: httpx.Response) -> None:
    code = response.status_code
    status = f"HTTP {code} {httpx.codes.get_reason_phrase(code)}".strip()
    if code in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
        raise SignInError(tr("the exchange refused the sign-in ({status})", status=status))
    if response.is_redirect:
        raise LinkError(
            tr("the address redirects ({status}), which is not followed", status=status)
        )
    if code != httpx.codes.OK:
        asked = response.headers.get("Retry-After", "")
        pause = min(float(asked), _LONGEST_PAUSE) if asked.isdecimal() else 0
        raise LinkError(tr("the exchange answered {status}", status=status), retry_after=pause)


def explain(error: Exception) -> tuple[type[LinkError], str]:
    if isinstance(error, ValidationError):
        problem = error.errors(include_input=False)[0]
        why = f"{'.'.join(map(str, problem['loc']))} {problem['msg']}".strip()
        return LinkError, tr("the exchange's answer cannot be read: {why}", why=why)
    why = str(error) or type(error).__name__
    for cause in _causes(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            why = cause.verify_message.rstrip(".")
            return SignInError, tr("the exchange's certificate is not trusted: {why}", why=why)
        if isinstance(cause, ssl.SSLError):
            if any(alert in str(cause) for alert in _CERTIFICATE_ALERTS):
                return SignInError, tr("the exchange wants a client certificate that it trusts")
        elif isinstance(cause, OSError) and cause.errno and not isinstance(cause, socket.gaierror):
            why = os.strerror(cause.errno)
    if isinstance(error, httpx.ConnectError):
        return LinkError, tr("cannot connect: {why}", why=why)
    return LinkError, tr("the connection failed: {why}", why=why.rstrip("."))


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__
