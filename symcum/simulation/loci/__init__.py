"""The sampler for a Model: many loci, in whole genomes or each by its frequency."""
