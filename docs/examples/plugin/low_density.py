"""A provider of liquid structure: the low-density limit, g = exp(-βu)."""

import numpy as np
import pluggy
import xarray as xr


class LowDensity:
    name = "low-density"
    description = "The Boltzmann factor of the pair potential"
    version = "1.0"
    references = ("J.-P. Hansen and I. R. McDonald (2013). Theory of Simple Liquids.",)

    def why_not(self, mixture):
        return "it has no sticky contacts" if mixture.kind == "sticky" else None

    def compute(self, mixture, r=None, q=None):
        r, q = mixture.grids(r, q)  # plain arrays in mixture.length_unit, or None
        pair, unit = ("species_i", "species_j"), mixture.length_unit
        core, reach = mixture.contact_distances[..., None], mixture.shell_ranges[..., None]
        boltzmann = np.exp(-mixture.reduced_energies)[..., None]
        ds = xr.Dataset(coords={name: list(mixture.species) for name in pair})

        def add(name, dims, values, units="1"):
            ds[name] = dims, values, {"units": units if unit else "1", "long_name": name}

        add("g_contact", pair, np.where(reach > core, boltzmann, 1)[..., 0])
        if r is not None:
            add("r", "r", r, unit)
            add("g", (*pair, "r"), np.where(r < core, 0, np.where(r < reach, boltzmann, 1)))
        if q is not None:
            h = (boltzmann - 1) * ball(reach, q) - boltzmann * ball(core, q)
            root = np.sqrt(mixture.number_density * mixture.mole_fractions)
            add("q", "q", q, f"1/{unit}")
            add("h_tilde", (*pair, "q"), h, f"{unit}**3")
            add(
                "S",
                (*pair, "q"),
                np.eye(root.size)[..., None] + np.outer(root, root)[..., None] * h,
            )
        return ds


def ball(radius, q):
    x = np.maximum(q * radius, 1e-4)
    return 4 * np.pi * radius**3 * (np.sin(x) - x * np.cos(x)) / x**3


@pluggy.HookimplMarker("liquid_structure")
def structure_providers():
    return [LowDensity()]
