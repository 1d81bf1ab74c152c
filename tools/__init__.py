"""Commands for working on Kawase. They are not shipped."""
