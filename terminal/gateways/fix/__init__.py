"""A gateway to a FIX 4.2 or 4.4 counterparty. Only `engine` imports QuickFIX."""
