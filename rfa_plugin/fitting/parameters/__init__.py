"""The parameters of a fit."""
