"""A campaign's curves in other programs' formats."""
