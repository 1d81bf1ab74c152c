"""What went wrong with a connection, in words, and whether trying again could help."""

import os
import socket
import ssl
from collections.abc import Iterator

from terminal.core.text import tr
from terminal.desk.gateway import LinkError, SignInError

_CERTIFICATE_ALERTS = ("ALERT_CERTIFICATE", "ALERT_BAD_CERTIFICATE", "ALERT_UNKNOWN_CA")


class InUseError(SignInError):
    """A running Kawase, perhaps this one, holds a session that can be open only once."""


def explain_socket(error: Exception, *, connecting: bool) -> tuple[type[LinkError], str]:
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
    if connecting:
        return LinkError, tr("cannot connect: {why}", why=why)
    return LinkError, tr("the connection failed: {why}", why=why.rstrip("."))


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__
