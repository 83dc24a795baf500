"""Populations whose genomes never recombine, followed by their trait alone."""
