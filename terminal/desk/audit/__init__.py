"""The order and trade record, its seal, and past closes: all read from the journal."""
