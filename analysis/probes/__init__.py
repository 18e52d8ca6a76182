"""Questions put to one model: its modes, a pushover, a spectrum analysis, its floor motions, a first study."""
