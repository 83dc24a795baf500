"""Demographies: Demes files, and the history that they give to a sample in the package's units."""
