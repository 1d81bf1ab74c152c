"""Each exchange's calendar, order rules and clearing, behind one Venue protocol."""
