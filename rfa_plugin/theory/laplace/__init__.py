"""The Laplace transform that the RFA and both Percus-Yevick solutions share, and its inverses."""
