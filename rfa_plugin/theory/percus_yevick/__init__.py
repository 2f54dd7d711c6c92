"""The exact Percus-Yevick solutions, for additive and for sticky hard spheres."""
