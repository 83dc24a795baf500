"""Speed, as ratios to the baselines in one run. `python -m benchmarks` runs every comparison."""
