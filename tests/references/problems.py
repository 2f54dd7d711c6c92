"""Fits and inversions drawn at random, whose truth is known, to count how often an error covers it.

Each function takes a seed, and returns the names of the problem's features with what it found.
"""

import tempfile
from pathlib import Path

import numpy as np
import xarray as xr

import rfa_plugin as rfa
from rfa_plugin.interactions import Depletion, Gaussian, Hertzian, LennardJones, Tabulated, Yukawa

from . import proteins
from .proteins import Q, ball, curve

SIMULATIONS = Path(tempfile.gettempdir()) / "rfa-coverage"  # kept, since each takes half a minute
RUN = {"particles": 600, "sweeps": 4000, "equilibration": 500, "stride": 4, "chains": 1}
BIN = 0.025
CONTRAST = {"sld": "3.5e-6 1/A^2", "solvent_sld": "6.4e-6 1/A^2"}


def noise(seed):
    """A series of a protein from closed forms: the miss of its well, and the standard error."""
    rng = np.random.default_rng([1, seed])
    names = ["table", "prior", "buffer", "shared form factor", "unknown errors"]
    has = {name for name in names if rng.random() < (0.15 if "unknown" in name else 0.45)}
    has -= {"unknown errors"} if has & {"table", "buffer"} else set()
    energy, sigma = rng.uniform(-2, -0.3), 10 ** rng.uniform(-4, -3.3)
    core, outer = proteins.DIAMETER, proteins.DIAMETER + proteins.WIDTH

    def S(c, q):
        mayer = np.expm1(-energy) * ball(outer, q) - np.exp(-energy) * ball(core, q)
        return 1 / (1 - c * proteins.PER_MILLIGRAM * mayer)

    level = 0.016 + 0.002 / (1 + Q)
    buffer, data, mixtures = curve(level, sigma * rng.uniform(0.5, 2), rng), {}, {}
    for k, label in enumerate(np.geomspace(2, rng.uniform(12, 25), rng.integers(3, 6)).round(1)):
        c = label * rng.normal(1, 0.03 * ("prior" in has))
        own = curve(c * proteins.P() * S(c, Q) + level * ("buffer" in has), sigma, rng)
        own = own.rfa.subtract(buffer) if "buffer" in has else own
        data[f"c{k}"] = own.drop_vars("uncertainty") if "unknown errors" in has else own
        mixtures[f"c{k}"] = proteins.protein(label)
    priors = {f"{k}:concentrations": (None, "3%") for k in data if "prior" in has}
    vary, form = dict(proteins.VARY), "shared"
    if "shared form factor" not in has:
        has.add("measured form factor")
        form = curve(proteins.P(), sigma / 5, rng)
        vary |= {f"{k}:scale": (0.5, 50) for k in data}
    given = {"form_factor": dict.fromkeys(data, form)}
    if "table" in has:
        c = np.linspace(3, 20, 6)
        values = rng.normal(S(c, 1e-3), 0.01)
        data["table"] = rfa.read_data({"c (mg/mL)": c, "S(0)": values, "error": 0.01 + 0 * c})
        mixtures["table"], given["form_factor"]["table"] = proteins.protein(), None
    found = rfa.fit(mixtures, data, vary, provider="dilute", priors=priors, progress=False, **given)
    return has, _numbers(found, {"energies": energy})


def _numbers(found, true):
    """For each parameter: the miss, the standard error and the estimate of error."""
    rows = [[x[k] for x in (found.values, found.errors, found.error_estimates)] for k in true]
    plain = np.array([[getattr(x, "magnitude", x) for x in row] for row in rows], float)
    plain[:, 0] = abs(plain[:, 0] - list(true.values()))
    return plain


def analytic(seed):
    """An analytic theory fits I(q) or S(q) from `oz`."""
    rng = np.random.default_rng([2, seed])
    theory, eta = rng.choice(["rfa", "rfa", "py-ahs", "py-shs"]), rng.uniform(0.03, 0.38)
    width = rng.uniform(0.03, 0.1) if theory == "py-shs" else rng.uniform(0.05, 0.25)
    energy = rng.uniform(-2, -0.5) if theory == "py-shs" else rng.uniform(-1.2, 0.8)
    state = {"diameters": "5 nm", "packing_fraction": eta}
    vary = {"packing_fraction": (0.005, 0.55), "diameters": ("4 nm", "6 nm")}
    true = {"packing_fraction": eta, "diameters": 5}
    if theory != "py-ahs":
        state |= {"shell_widths": f"{5 * width} nm", "reduced_energies": energy}
        vary["reduced_energies"], true["reduced_energies"] = (-4, 3), energy
    elif rng.random() < 0.5:
        state |= {"diameters": ["5 nm", f"{rng.uniform(2, 4)} nm"], "mole_fractions": [0.5, 0.5]}
        del vary["diameters"], true["diameters"]
    mixture, share = rfa.Mixture(**state), 10 ** rng.uniform(-2.5, -1.5)
    q = xr.DataArray(np.linspace(0.08, rng.uniform(1, 2.5), 80), dims="q", attrs={"units": "1/nm"})
    if len(mixture.species) == 1 and rng.random() < 0.4:
        S = rfa.structure(mixture, "oz", q=q).S.values.ravel()
        data, given = {"q (1/nm)": q.values, "S": rng.normal(S, share), "dS": share + 0 * S}, {}
    else:
        y = rfa.intensity(mixture, q, provider="oz", **CONTRAST).intensity.values
        data, given = curve(y, share * (y + 0.01 * y.max()), rng, q.values), CONTRAST
        vary["scale"] = (0.5, 2)
    found = rfa.fit(mixture, data, vary, provider=str(theory), progress=False, **given)
    return {str(theory)}, _numbers(found, true)


def fluid(seed):
    """The kind of a random fluid, the fluid, the reach of its potential, and one energy of it."""
    rng = np.random.default_rng([3, seed])
    kinds = ["charged", "Yukawa well", "protein", "depletion", "square well", "shoulder"]
    kind = str(rng.choice([*kinds, "Lennard-Jones", "Hertzian", "Gaussian", "two lengths"]))
    eta, length, any_of = rng.uniform(0.05, 0.35), rng.uniform(0.1, 0.35), rng.uniform
    state = {"diameters": 1, "temperature": 1, "packing_fraction": eta}
    if kind in ("square well", "shoulder"):
        energy = any_of(-0.9, -0.3) if kind == "square well" else any_of(0.4, 1.5)
        found = rfa.Mixture(**state, shell_widths=1.4 * length, energies=energy)
        return kind, found, 1.3 + 1.4 * length, ("energies", energy)
    if kind == "charged":
        terms, reach = [Yukawa(energy := any_of(1, 6), length)], 1 + 6 * length
    elif kind == "Yukawa well":
        terms, reach = [Yukawa(energy := any_of(-1.1, -0.3), length)], 1 + 5 * length
    elif kind == "protein":
        terms, reach = [Yukawa(energy := any_of(-3, -1.5), length / 3), Yukawa(1, 0.4)], 3
    elif kind == "depletion":
        terms, reach = [Depletion(length, energy := any_of(0.4, 0.9) * length)], 1.3 + length
    elif kind == "Lennard-Jones":
        terms, reach = [LennardJones(energy := any_of(0.3, 0.75), cutoff=2.5, shift="force")], 2.5
    elif kind == "Hertzian":
        terms, reach = [Hertzian(energy := any_of(15, 120))], 1.3
    elif kind == "Gaussian":
        terms, reach = [Gaussian(energy := any_of(1.5, 5))], 2.8
    else:
        r, state["packing_fraction"] = np.linspace(0.7, 2.6, 200), any_of(0.2, 0.38)
        bumps = (any_of(0.6, 1.2), any_of(1.1, 1.25)), (any_of(-0.35, -0.1), any_of(1.55, 1.75))
        u = 0.4 * r**-20 + sum(x * np.exp(-(((r - at) / 0.2) ** 2)) for x, at in bumps)
        terms, reach, energy = [Tabulated(r, reduced_energies=u - u[-1])], 2.8, None
    field = {"depletion": "depletant_fraction", "Lennard-Jones": "depths"}.get(kind, "energies")
    found = rfa.Mixture(**state, interactions=terms, hard_core=kind in kinds)
    return kind, found, reach, energy and (f"{terms[0].kind}.{field}", energy)


def simulated(seed):
    """g of that fluid by Monte Carlo, with its errors."""
    if not (file := SIMULATIONS / f"{seed}.npy").exists():
        r = np.arange(BIN / 2, 4.4, BIN)
        ds = rfa.structure(fluid(seed)[1], "monte-carlo", r=r, progress=False, seed=seed, **RUN)
        SIMULATIONS.mkdir(exist_ok=True)
        np.save(file, [ds.g.values.ravel(), ds.g_error.values.ravel()])
    return np.load(file)


def _in_bins(g, error, width):
    edges = width * np.arange(len(g) + 1)
    data = {"r": edges[1:] - width / 2, "g": g, "dg": error}
    return rfa.read_data(data, unit="reduced", bin_width=width)


def _simulated_bins(seed, together, more, rng):
    """The simulation in wider bins, with the `more` noise that a measurement would add."""
    g, error = simulated(seed)
    size = g.size // together * together
    volumes = np.diff(np.arange(size + 1) ** 3).reshape(-1, together)
    g, error = (np.average(x[:size].reshape(-1, together), 1, volumes) for x in (g, error))
    added = more * np.sqrt(g)
    return _in_bins(abs(rng.normal(g, added)), np.hypot(error, added) + 1e-4, together * BIN)


def closure(seed):
    """`oz` fits a simulated g."""
    rng, (kind, true, _, energy) = np.random.default_rng([4, seed]), fluid(seed)
    data = _simulated_bins(seed, rng.choice([1, 2]), rng.uniform(0, 0.005), rng)
    values = dict([("packing_fraction", true.packing_fraction), *([energy] if energy else [])])
    vary = {k: sorted([0.5 * x, 1.5 * x]) for k, x in values.items()}
    return {"oz", kind}, _numbers(rfa.fit(true, data, vary, provider="oz", progress=False), values)


def inversion(seed, is_simulated):
    """The fit, the true fluid, and the distances at which its particles are found."""
    rng, (kind, true, reach, _) = np.random.default_rng([5, seed]), fluid(seed)
    bare = true.replace(interactions=None, shell_widths=None, energies=None)
    share, way = 10 ** rng.uniform(-2.5, -1.7), "g"
    if is_simulated:
        data = _simulated_bins(seed, rng.choice([1, 2, 4, 6]), rng.choice([0, share]), rng)
    elif rng.random() < 0.5:
        width = rng.choice([0.02, 0.05, 0.1, 0.15])
        ones = np.ones(int(4.5 / width))
        g = (
            rfa.compare(true, _in_bins(ones, ones, width), provider="oz")
            .model.values.ravel()
            .clip(0)
        )
        data = _in_bins(abs(rng.normal(g, share * g**0.5)), share * g**0.5 + 1e-4, width)
    else:
        q, way = np.linspace(0.4, rng.uniform(8, 25), 80), "S"
        S = rfa.structure(true, "oz", q=q).S.values.ravel()
        data = {"q": q, "S": rng.normal(S, share), "dS": share + 0 * S}
        data = rfa.read_data(data, unit="reduced")
        bare = bare.replace(diameters=rng.normal(1, 0.04), number_density=true.number_density)
    found = rfa.invert(bare, data, reach, progress=False)
    r = np.linspace(0, reach, 200)[1:]
    seen = rfa.structure(true, "oz", r=r).g.values.ravel() > 0.3
    return {kind, "simulated" if is_simulated else f"{way} of oz"}, found, true, r[seen]


def share_in_band(found, true, r):
    """The share of the distances at which twice the band holds the truth, and the median band.

    Distances within the fitted core count as missed, unless twice its error explains them.
    """
    curves = found.potential.isel(species_i=0, species_j=0)
    core, known = found.mixture.potential.core.item(), curves.r.values
    u, band = (
        np.interp(r, known, curves[k]) for k in ("reduced_potential", "reduced_potential_error")
    )
    holds = abs(u - true.potential.energy(r)[0, 0]) <= 2 * band
    holds = np.where(r < core, core - r <= 2 * found.errors.get("diameters", 0), holds)
    return holds.mean(), np.median(band)
