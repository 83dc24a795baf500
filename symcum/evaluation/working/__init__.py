"""Working with a formula: substitutions, derivatives, limits and expansions, for `Derived`."""
