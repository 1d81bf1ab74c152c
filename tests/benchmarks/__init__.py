"""Measures Kawase beside vn.py and NautilusTrader. docs/speed.md has the method and the figures."""
