"""A first study for a model that the user already has."""
