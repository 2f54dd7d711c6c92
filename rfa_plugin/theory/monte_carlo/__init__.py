"""Canonical Monte Carlo simulation. Lengths here are in units of the side of the cubic box."""
