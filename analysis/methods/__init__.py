"""Methods decide which runs to ask for. `fragilis.results` turns the answers into curves."""
