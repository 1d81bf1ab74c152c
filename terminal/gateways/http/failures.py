"""What went wrong with a request, in words, and whether trying again could help."""

import httpx
from pydantic import ValidationError

from terminal.core.text import tr
from terminal.desk.gateway import LinkError, SignInError
from terminal.gateways.failures import explain_socket

_LONGEST_PAUSE = 60.0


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
    return explain_socket(error, connecting=isinstance(error, httpx.ConnectError))
