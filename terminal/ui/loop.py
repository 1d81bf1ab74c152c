"""asyncio on Qt's event loop."""

import sys
from collections.abc import AsyncGenerator
from typing import Any

import qasync  # type: ignore[import-untyped]


class EventLoop(qasync.QEventLoop):  # type: ignore[misc]
    """Closes abandoned async generators as asyncio does, so a dropped stream frees its socket."""

    def run_forever(self) -> Any:
        before = sys.get_asyncgen_hooks()
        sys.set_asyncgen_hooks(finalizer=self._finalise)
        try:
            return super().run_forever()
        finally:
            sys.set_asyncgen_hooks(*before)

    def _finalise(self, generator: AsyncGenerator[Any, Any]) -> None:
        if not self.is_closed():
            self.call_soon_threadsafe(lambda: self.create_task(generator.aclose()))
