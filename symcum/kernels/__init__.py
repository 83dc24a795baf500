"""What is behind a kernel: expressions become a program, run in floats and, if need be, in Arb."""
