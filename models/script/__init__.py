"""The user's own OpenSeesPy script or function, as a model."""
