"""How long work on another thread says where it is, and learns that it should stop."""


class StoppedError(Exception):
    """The work was cancelled."""


class Progress:
    def __init__(self) -> None:
        self.done = self.total = 0
        self.stopped = False

    def reach(self, done: int, total: int) -> None:
        """Called by the work, which ends here once `stopped` is set."""
        if self.stopped:
            raise StoppedError
        self.done, self.total = done, total
