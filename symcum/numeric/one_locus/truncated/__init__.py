"""The paper's own method, with the cumulants above some order set to 0."""
