"""The witness: a finite population, which shares nothing with the theory but the model."""
