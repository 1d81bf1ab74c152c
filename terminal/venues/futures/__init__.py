"""What exchanges of dated currency futures share: months, hours, order rules and clearing."""
