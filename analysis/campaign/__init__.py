"""From a study to a filled store: its cases, their runs, resuming, and looking into or verifying a run."""
