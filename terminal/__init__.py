"""Kawase: a desktop trading terminal for exchange member firms."""

__version__ = "0.1.0"
