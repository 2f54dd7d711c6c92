"""Soft fluids and electrolytes against other people's simulations: python soft.py FOLDER

FOLDER holds one JSON file for each, which names its source. They are not ours to ship. Times are
those of the default call, over that for as many species in a square well of 0.5σ and 0.7 kT.
"""

import json
import sys
import timeit
import warnings
from pathlib import Path

import numpy as np

import rfa_plugin as rfa
from rfa_plugin.interactions import (
    Coulomb,
    Hertzian,
    LennardJones,
    ScreenedCoulomb,
    VanDerWaals,
    Yukawa,
)
from rfa_plugin.state.terms.coulomb import bjerrum_length

WELL = rfa.Mixture(diameters=1, packing_fraction=0.3, shell_widths=0.5, reduced_energies=-0.7)
WELLS = {1: WELL, 2: WELL.replace(diameters=[1, 0.88], mole_fractions=[0.8, 0.2])}


def load(name):
    return json.loads((Path(sys.argv[1]) / f"{name}.json").read_text())


def soft(term, density, temperature=1):
    return rfa.Mixture(
        diameters=1,
        hard_core=False,
        number_density=density,
        temperature=temperature,
        interactions=[term],
    )


def time_over(mixture, other=None):
    """Its time, and that over the other's. They take turns, and each call has a new mixture."""
    other = other or WELLS[len(mixture.species)]
    calls = [lambda m=m: rfa.structure(m.replace(), "oz") for m in (mixture, other)]
    times = np.array([[timeit.timeit(call, number=1) for call in calls] for _ in range(7)]).min(0)
    return f"{1e3 * times[0]:.0f} ms, or {times[0] / times[1]:.1f}"


def row(name, error, goal, mixture=None):
    time = time_over(mixture) if mixture else ""
    print(f"| {name} | {error} | {goal} | {time} |", flush=True)


def miss_of_g(mixture, r, g, width=0):
    r, solution = np.array(r, float), rfa.providers()["oz"].solve(mixture)
    ours = (
        solution.histogram(np.maximum(r - width / 2, 0), r + width / 2) if width else solution.g(r)
    )
    return f"{abs(ours[np.triu_indices(len(ours))] - np.array(g, float)).max():.3f}"


def lennard_jones():
    for name, sheet in load("lj_g_verlet1968")["sheets"].items():
        for column in (k for k in sheet if k != "r"):
            if (name, column) == ("rhob=0.650", "KT=3.669"):  # a misprint, as its neighbours show
                sheet[column] = [0.978 if g == 0.878 else g for g in sheet[column]]
            fluid = soft(LennardJones(1), rho := float(name[5:]), T := float(column[3:]))
            row(
                f"Verlet, ρ = {rho}, T = {T}: g",
                miss_of_g(fluid, sheet["r"], sheet[column]),
                0.1,
                fluid,
            )
    (sheet,), fluid = (
        load("lj_g_S_reatto1986")["sheets"].values(),
        soft(LennardJones(1), 0.84, 0.75),
    )
    count = len(sheet["g(r)"])
    row("Reatto: g", miss_of_g(fluid, sheet["r/sigma"][:count], sheet["g(r)"]), 0.1, fluid)
    term, rows = LennardJones(1, cutoff=2.5, shift="force"), load("lj_lfs_eos_nist")["isotherms"]
    misses = [
        rfa.thermodynamics(soft(term, rho, 1.5)).pressure.item() / p - 1
        for _, rho, p, _ in rows["1.50"]
    ]
    row("NIST, T = 1.5: pressure", f"{abs(np.array(misses)).max():.1%}", "1%", soft(term, 0.7, 1.5))


def kob_andersen():
    data = load("kob_andersen_g_atooms")
    fluid = rfa.Mixture.nonadditive(
        contact_distances=[[1, 0.8], [0.8, 0.88]],
        hard_core=False,
        mole_fractions=[0.8, 0.2],
        number_density=1.2,
        temperature=data["T"],
        interactions=[LennardJones([[1, 1.5], [1.5, 0.5]], cutoff=2.5, shift="energy")],
    )
    row(
        "Kob and Andersen: g", miss_of_g(fluid, data["r"], [*data["g"].values()], 0.04), 0.13, fluid
    )


def dpd():
    data, term = load("dpd_warren"), Hertzian(12.5, exponent=2)
    r, g, _ = np.transpose(data["structure"]["data"]["pairfns1a_gr.dat:g00"])
    row("DPD: g", miss_of_g(soft(term, 3), r, g, 0.05), 0.02, soft(term, 3))
    misses = [
        rfa.thermodynamics(soft(term, rho)).pressure.item() / (rho + 25 * rho**2 * excess) - 1
        for rho, excess in data["pressure"]["rows"][1:]
    ]
    row("DPD: pressure", f"{abs(np.array(misses)).max():.1%}", "1%", soft(term, 8))


def yukawa():
    for name, data in load("yukawa_ocp_S_murillo")["data"].items():
        kappa, gamma = (float(part.partition("=")[2]) for part in name.split(","))
        if kappa:
            fluid = soft(Yukawa(gamma * np.exp(-kappa), 1 / kappa), 3 / (4 * np.pi))
            peak = rfa.structure(fluid, q=data["qa"]).S.max().item() / max(data["S"])
            row(f"Yukawa, κ = {kappa:g}, Γ = {gamma:g}: peak of S", f"{peak - 1:+.1%}", "", fluid)


def electrolyte():
    data = load("rpm_rasaiah1972")
    permittivity = bjerrum_length(1, 298) / (data["lB_nm"] * 1e-9)
    for molar, energy, *_, Z, Z_error in data["rows"]:
        salt = rfa.Mixture(
            diameters=f"{data['d_nm']} nm",
            concentrations=[f"{molar} M"] * 2,
            temperature="298 K",
            interactions=[Coulomb([1, -1], permittivity)],
        )
        ds = rfa.thermodynamics(salt)
        misses = -ds.reduced_excess_energy.item() / energy - 1, ds.compressibility_factor.item() - Z
        goal = f"2%, {max(0.02, Z_error)}"
        row(f"1:1 salt, {molar} M: energy, Z", "{:+.1%}, {:+.3f}".format(*misses), goal, salt)


def dlvo():
    charge = ScreenedCoulomb(1500, salt_concentration="1 mM")
    latex = rfa.Mixture(
        diameters="100 nm", packing_fraction=0.1, temperature="298 K", interactions=[charge]
    )
    both = latex.replace(interactions=[charge, VanDerWaals("2.5 kT", "0.3 nm")])
    print(f"\nDLVO takes {time_over(both, latex)} times as long as its repulsion (goal 10).")


if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    print("| Fluid | Largest error | Goal | Time |\n| --- | --- | --- | --- |")
    for part in lennard_jones, kob_andersen, dpd, yukawa, electrolyte, dlvo:
        part()
