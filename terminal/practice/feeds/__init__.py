"""Prices for the practice exchange: simulated market makers, tick replay and past days."""
