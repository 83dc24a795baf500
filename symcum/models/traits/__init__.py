"""A trait whose loci never recombine: TraitModel, its presets and its generating function."""
