"""Programs on arrays: in floats with a bound on their error, and in Arb where that is too wide."""
