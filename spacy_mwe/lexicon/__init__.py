"""Known expressions: where they come from, how they are matched, and how far to trust them."""
