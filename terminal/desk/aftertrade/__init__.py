"""What follows an option trade: confirmation, open or close, give-ups, and reports."""
