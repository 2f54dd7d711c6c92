"""A synthetic series of concentrations of a protein with a narrow well."""

import numpy as np

import rfa_plugin as rfa
from rfa_plugin.state.units import quantity

CONTRAST = {"sld": "3e-6 1/A^2", "solvent_sld": "6.4e-6 1/A^2"}
PROTEIN = {"diameters": "4 nm", "molar_masses": "20 kDa", "shell_widths": "0.3 nm"}
TRUE = {
    name: rfa.Mixture(**PROTEIN, energies="-1.2 kT", concentrations=f"{c} mg/mL")
    for name, c in {"low": 40, "high": 200}.items()
}
SCALES = {"low": 1.1, "high": 0.9}
VARY = {"diameters": ("3 nm", "5 nm"), "energies": ("-3 kT", "0 kT"), "*:scale": (0.5, 2)}
TRUTH = {"diameters": 4, "energies": -1.2, "low:scale": 1.1, "high:scale": 0.9}
START = {name: m.replace(diameters="4.2 nm", energies="-1 kT") for name, m in TRUE.items()}


def measured(seed, noise=0.01):
    rng, curves = np.random.default_rng(seed), {}
    for k, (name, mixture) in enumerate(TRUE.items()):
        q = quantity(np.linspace(0.1, 1.8 + 0.2 * k, 25 + 5 * k), "1/nm")
        ds = rfa.intensity(mixture, q, scale=SCALES[name], **CONTRAST)[["intensity"]]
        ds["uncertainty"] = ds.intensity.copy(data=noise * ds.intensity.values)
        ds.intensity.values[:] += ds.uncertainty.values * rng.standard_normal(ds.sizes["q"])
        curves[name] = ds
    return curves


def plain(values):
    return np.array([getattr(value, "magnitude", value) for value in values.values()])
