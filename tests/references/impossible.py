"""Random states of all kinds, and whether anything impossible in their results is silent."""

import warnings

import numpy as np

import rfa_plugin as rfa


def symmetric(values):
    return np.triu(values) + np.triu(values, 1).T


def random_state(rng):
    """1-4 species or a distribution, size ratios to 10, η to 0.55, and any interaction."""
    n, kind = (
        rng.integers(1, 5),
        rng.choice(
            ["hard", "shells", "sticky", "nonadditive", "sizes"], p=[0.05, 0.5, 0.2, 0.2, 0.05]
        ),
    )
    sizes = np.r_[1, rng.choice([2, 10]) ** rng.random(n - 1)]
    state = {"packing_fraction": rng.uniform(0, 0.55)}
    if kind == "sizes":
        well = {"shell_widths": rng.uniform(0, 0.2), "reduced_energies": rng.uniform(-2.5, 3)}
        return rfa.Mixture.polydisperse(
            mean_diameter=1,
            polydispersity=rng.uniform(0, 0.3),
            distribution=str(rng.choice(["schulz", "lognormal", "gaussian"])),
            classes=4,
            **state | (well if rng.random() < 0.7 else {"baxter_tau": 0.08 * 30 ** rng.random()}),
        )
    state["mole_fractions"] = rng.dirichlet(np.full(n, rng.choice([0.3, 1])))
    if kind == "sticky":
        tau = symmetric(0.05 * 100 ** rng.random((n, n)))
        return rfa.Mixture.sticky(diameters=sizes, baxter_tau=tau, **state)
    if kind == "nonadditive":
        sizes, x = np.r_[1, sizes[-1] ** 0.5], rng.random()
        unlike = 1 + rng.uniform(-0.4, 0.25) * (1 - np.eye(2))
        d = np.add.outer(sizes, sizes) / 2 * unlike
        return rfa.Mixture.nonadditive(
            contact_distances=d, **state | {"mole_fractions": [x, 1 - x]}
        )
    energies = rng.uniform(rng.choice([-4, -1, 0]), rng.choice([1, 4, 30]), (n, n))
    energies[rng.random((n, n)) < rng.choice([0, 0, 0, 0.3])] = np.inf
    widths = rng.uniform(0, rng.choice([0.3, 0.3, 1.2]), n if rng.random() < 0.5 else ())
    shells = {"shell_widths": widths, "reduced_energies": symmetric(energies) * 1}
    return rfa.Mixture(diameters=sizes, **state | (shells if kind == "shells" else {}))


def verdict(seed, numerical=0.01):
    """The outcome of one call. A share `numerical` of the calls may reach the slow `oz`."""
    rng = np.random.default_rng(seed)
    mixture = random_state(rng)
    provider, options = "py-shs" if mixture.kind == "sticky" else "rfa", {}
    if rng.random() < numerical:
        provider = "auto" if rng.random() < 0.6 else "oz"
    elif rng.random() < 0.1:
        provider = str(rng.choice(["py-shs", "py-ahs"]))
    else:
        options = {"shell_correction": [True, False, "real-space"][rng.integers(3)]}
    grids = {"r": np.linspace(0, 2, 60) * mixture.shell_ranges.max(), "q": np.linspace(0, 15, 80)}
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            if rng.random() < 0.15:
                ds = rfa.thermodynamics(mixture, provider, **options)
            else:
                ds = rfa.structure(mixture, provider, **grids, **options)
    except (rfa.NoSolutionError, rfa.InputError) as error:
        return type(error).__name__
    except Exception as error:
        return f"FAULT: raw {type(error).__name__}"
    if other := {w.category.__name__ for w in caught} - {"AccuracyWarning"}:
        return f"FAULT: raw {other.pop()}"
    if not (faults := impossible(ds)):
        return "possible"
    said = "impossible" in ds.accuracy_warning and any(
        "impossible" in str(w.message) for w in caught
    )
    return "impossible, and said so" if said else f"FAULT: silent {faults[0]}"


def impossible(ds):
    signed = ("g", "g_contact", "delta_weight", "reduced_compressibility", "coordination_number")
    faults = [f"negative {name}" for name in signed if name in ds and ds[name].values.min() < -1e-8]
    if "S" in ds and np.linalg.eigvalsh(ds.S.values.T).min() < -1e-8:
        faults.append("negative S")
    for name, variable in ds.data_vars.items():
        values = variable.values
        if name == "y":
            values = values[ds.r.values > ds.contact_distance.values[..., None]]
        if name != "reduced_energy" and not np.isfinite(values).all():
            faults.append(f"NaN in {name}")
    return faults
