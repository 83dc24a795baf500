"""`eliminate`: the smaller model that is left when one process is fast."""
