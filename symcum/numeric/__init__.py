"""Solvers: means in time, decay rates, fixation and spectra, at any strength of selection."""
