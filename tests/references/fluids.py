"""Simulated fluids: the sets test, training and fresh, and the paper's 20 systems."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np

import rfa_plugin as rfa
from rfa_plugin.examples import NAMES, simulations
from rfa_plugin.state.mixture import from_arguments

DATA = Path(__file__).parents[1] / "data"
CLOSURES = ["reference", "modified-verlet", "py", "hnc", "msa", "rogers-young"]
THEORIES = {
    "rfa": ("rfa", {}),
    "rfa, no Q": ("rfa", {"shell_correction": False}),
    "py-shs": ("py-shs", {}),
    "py-ahs": ("py-ahs", {}),
} | {closure: ("oz", {"closure": closure}) for closure in CLOSURES}


class Fluid(NamedTuple):
    name: str
    mixture: rfa.Mixture
    g_contact: np.ndarray
    g_contact_error: np.ndarray
    row: dict


def load(which):
    if which == "paper":
        found = {name: simulations.load(name) for name in NAMES}
        return [
            Fluid(name, rfa.example(name), ds.g_contact.values, ds.g_contact_error.values, {})
            for name, ds in found.items()
        ]
    rows = map(json.loads, (DATA / f"fluids-{which}.jsonl").read_text().splitlines())
    return [
        Fluid(
            row["name"],
            from_arguments(row["mixture"]),
            np.array(row["g_contact"]),
            np.array(row["g_contact_error"]),
            row,
        )
        for row in rows
    ]


def contact_error(fluid, theory):
    """That of the worst pair, and the result's attributes. None without a solution."""
    provider, options = THEORIES[theory]
    try:
        ds = rfa.structure(fluid.mixture, provider, q=0, **options)
    except (rfa.NoSolutionError, rfa.InputError):
        return None
    true = fluid.g_contact * np.exp(fluid.mixture.potential.contact_energy)
    return float(np.abs(ds.y_contact.values / true - 1).max()), ds.attrs


def errors_and_estimates(fluids, theory):
    found = [e for fluid in fluids if (e := contact_error(fluid, theory))]
    return np.array([(error, attrs["contact_error_estimate"]) for error, attrs in found]).T


def simulated_Z(fluid):
    """By the virial route."""
    u, x = fluid.mixture.potential, fluid.mixture.mole_fractions
    outer = np.expm1(-u.contact_energy) * u.shell_end**3 * fluid.row["g_shell_outer"]
    return (
        1
        + 2
        * np.pi
        / 3
        * fluid.mixture.number_density
        * x
        @ (u.core**3 * fluid.g_contact - outer)
        @ x
    )


def bmcsl_contact(mixture):
    """Boublík's contact values of additive hard spheres."""
    sigma, void = mixture.diameters, 1 - mixture.packing_fraction
    xi2 = np.pi / 6 * mixture.number_density * mixture.mole_fractions @ sigma**2
    z = xi2 / void * np.outer(sigma, sigma) / np.add.outer(sigma, sigma)
    return (1 + 3 * z + 2 * z**2) / void


def kolafa(eta):
    """The contact value and S(0) of hard spheres, by Carnahan, Starling and Kolafa."""

    def Z(eta):
        return (1 + eta + eta**2 - 2 / 3 * eta**3 * (1 + eta)) / (1 - eta) ** 3

    nudged = eta + 1e-20j
    return (Z(eta) - 1) / (4 * eta), 1e-20 / (nudged * Z(nudged)).imag
