"""Prices, contracts, orders, events and positions. Pure: no I/O, no Qt, no exchange."""
