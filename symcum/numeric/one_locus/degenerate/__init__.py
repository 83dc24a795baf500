"""Models whose variance has a double zero, or is 0 throughout."""
