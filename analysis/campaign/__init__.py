"""A campaign's life: preparing it, running it, resuming it and checking it."""
