"""Baskets: many orders, judged as a whole before any is sent."""
