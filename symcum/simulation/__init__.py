"""Simulated finite populations. They share nothing with the theory but the model."""
