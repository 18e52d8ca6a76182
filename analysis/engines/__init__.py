"""One model and one scaled record in, demands out."""
