"""From a structure to what a scattering instrument sees."""
