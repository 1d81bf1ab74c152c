"""The practice exchange over HTTP, on loopback only."""

from terminal.practice.server.runner import serving

__all__ = ["serving"]
