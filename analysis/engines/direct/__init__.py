"""Everything that drives OpenSees itself: modes, pushovers and direct integration. It runs in workers."""
