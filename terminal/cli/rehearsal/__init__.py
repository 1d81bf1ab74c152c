"""Scenarios played through the real desk, gateway and practice exchange."""
