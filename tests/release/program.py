"""A user's program against the release cbdceae: every function, argument and flag of it.

Run in an empty folder, it writes its files there and its numbers to numbers.json. The files beside
it are those that the release wrote. Never edit or regenerate any of them: a new release gets a new
folder. Where a default was free to move toward the truth, the program names the theory.
"""

import contextlib
import io
import json
import warnings
from pathlib import Path

import mixscatter
import numpy as np
import pint
import pluggy
import xarray as xr
from matplotlib import pyplot

import rfa_plugin as rfa
from rfa_plugin.cli import main
from rfa_plugin.hosts.mixscatter import LiquidStructure

u = pint.get_application_registry()
NUMBERS = {}
R, Q = [9, 10, 10.5, 12.7, 21, 33] * u.nm, [0, 0.01, 0.04, 0.09] * u("1/angstrom")
CONTRAST = {"sld": "3.5e-6 1/A^2", "solvent_sld": "6.4e-6 1/A^2"}
COLLOID = rfa.Mixture(
    species=["small", "large"],
    diameters=[10, 15] * u.nm,
    mole_fractions=[0.6, 0.4],
    packing_fraction=0.25,
    shell_widths="1 nm",
    energies=[["-2 kJ/mol", "-1 kJ/mol"], ["-1 kJ/mol", "1.5 kJ/mol"]],
    temperature="298 K",
)
PURE = rfa.Mixture(diameters="10 nm", packing_fraction=0.25, shell_widths="1 nm", energies="-1 kT")
STATE = """schema_version = 1
title = "A start"
provider = "rfa"
[mixture]
diameters = "9.8 nm"
packing_fraction = 0.22
shell_widths = "1 nm"
energies = "-1 kT"
[options]
shell_correction = false
[grid]
r = { start = "0 nm", stop = "30 nm", points = 7 }
q = { start = "0.01 1/A", stop = "0.1 1/A", points = 4, spacing = "log" }
[scattering]
sld = "3.5e-6 1/A^2"
solvent_sld = "6.4e-6 1/A^2"
[fit]
starts = 2
seed = 1
vary = { diameters = ["8 nm", "12 nm"], packing_fraction = [0.1, 0.4], scale = [0.5, 2] }
"""


def keep(name, value):
    """Record numbers, text, or each variable of a Dataset with its dimensions and unit."""
    if isinstance(value, xr.Dataset):
        for key in value.variables:
            keep(f"{name}.{key}", value[key])
        return
    if isinstance(value, xr.DataArray):
        NUMBERS[f"{name} layout"] = [*value.dims, value.attrs.get("units", "")]
    NUMBERS[name] = np.asarray(getattr(value, "magnitude", value)).tolist()


def mixtures():
    two = {"species": ["a", "b"], "mole_fractions": [0.3, 0.7], "temperature": 2}
    sizes = {"mean_diameter": 1, "polydispersity": 0.1, "classes": 3}
    shell = {"shell_widths": 0.1, "packing_fraction": 0.2}
    d = [[1, 1.05], [1.05, 1]]
    made = {
        "colloid": COLLOID,
        "replaced": COLLOID.replace(temperature="50 degC", number_density="0.3 mmol/l"),
        "barrier": rfa.Mixture(
            diameters=[1, 1.2],
            number_density=0.3,
            shell_widths=[0.05, 0.1],
            reduced_energies=[[0, np.inf], [np.inf, -1]],
            **two,
        ),
        "tau": rfa.Mixture.sticky(diameters=[1, 2], baxter_tau=0.3, packing_fraction=0.2, **two),
        "alpha": rfa.Mixture.sticky(diameters=1, stickiness=0.2, number_density=0.4),
        "unlike": rfa.Mixture.nonadditive(contact_distances=d, number_density=0.5, **two),
        "packed": rfa.Mixture.nonadditive(contact_distances=d, packing_fraction=0.1, **two),
        "schulz": rfa.Mixture.polydisperse(**sizes, **shell, energies=-1, temperature=2),
        "lognormal": rfa.Mixture.polydisperse(
            **sizes, **shell, distribution="lognormal", reduced_energies=0.5
        ),
        "gaussian": rfa.Mixture.polydisperse(
            **sizes, distribution="gaussian", number_density=0.3, baxter_tau=0.5
        ),
        "adhesive": rfa.Mixture.polydisperse(**sizes, number_density=0.3, stickiness=0.1),
        "example": rfa.example(name="fig-s20"),
    }
    attributes = (
        "species kind length_unit diameters mole_fractions number_density packing_fraction "
        "temperature shell_widths reduced_energies stickiness contact_distances shell_ranges"
    )
    for name, mixture in made.items():
        for attribute in attributes.split():
            keep(f"{name}.{attribute}", getattr(mixture, attribute))
        provider = "py-shs" if mixture.kind == "sticky" else "rfa"
        grids = {"r": R, "q": Q} if mixture.length_unit else {"r": [1.07, 2.3], "q": [0, 6]}
        ds = rfa.structure(mixture=mixture, provider=provider, **grids)
        keep(f"{name} structure", ds)
        keep(f"{name} thermodynamics", rfa.thermodynamics(mixture=mixture, provider=provider))
        keep(f"{name} again", rfa.Mixture.from_dataset(dataset=ds).contact_distances)
    keep("grids", np.concatenate(COLLOID.grids(r=R, q=Q)))


def providers():
    keep("provider names", list(rfa.providers())[:5])
    runs = [
        ("py-ahs", {}),
        ("py-shs", {"shell_correction": False}),
        ("rfa", {"shell_correction": True}),
        ("rfa", {"shell_correction": False}),
        ("auto", {"shell_correction": False}),
        *[("oz", {"closure": c, "tolerance": 2e-3}) for c in ("modified-verlet", "py", "hnc")],
    ]
    for name, options in runs:
        ds = rfa.structure(COLLOID, name, r=R, q=Q, **options)
        keep(f"{name} {options}", ds)
        keep(f"{name} {options} thermodynamics", rfa.thermodynamics(COLLOID, name, **options))
        keep(f"{name} {options} from its Dataset", rfa.thermodynamics(ds))
        keep(f"{name} {options} attrs", [ds.provider, ds.mixture_kind])
    run = {"particles": 200, "sweeps": 200, "equilibration": 100, "chains": 1, "seed": 2}
    simulated = rfa.structure(
        COLLOID, "monte-carlo", r=R, q=Q[2:], bin_width="0.5 nm", progress=False, **run
    )
    simulated.to_netcdf("simulation.nc", engine="scipy")
    keep("simulation", simulated[["bin_start", "bin_end", "q_box"]])
    errors = ("g", "y", "S", "h_tilde", "g_error", "S_error", "g_contact_error", "shell_integral")
    keep("simulated", [simulated[name].size for name in errors])

    manager = pluggy.PluginManager(rfa.hookspecs.PROJECT)
    manager.add_hookspecs(rfa.hookspecs)
    manager.load_setuptools_entrypoints("liquid_structure")
    found = {p.name: p for answer in manager.hook.structure_providers() for p in answer}
    keep("why_not", [found["rfa"].why_not(COLLOID) is None, bool(found["rfa"].description)])
    keep("compute", found["rfa"].compute(COLLOID, R, Q, shell_correction=False))
    for error, call in (
        (rfa.InputError, lambda: COLLOID.replace(packing_fraction=2)),
        (rfa.NoSolutionError, lambda: rfa.structure(PURE.replace(energies="-9 kT"), "rfa")),
        (rfa.AccuracyWarning, lambda: rfa.structure(PURE, "py-ahs")),
    ):
        with warnings.catch_warnings(action="error", category=rfa.AccuracyWarning):
            try:
                call()
            except error:
                keep(error.__name__, error.__mro__[1].__name__)


def accessor():
    ds = rfa.structure(COLLOID, "rfa", r=np.linspace(0, 40, 201) * u.nm, q=Q)
    ds.to_netcdf("structure.nc", engine="scipy")
    for name in "faber_ziman", "bhatia_thornton", "direct_correlation":
        keep(name, getattr(ds.rfa, name)())
    keep("total", ds.rfa.total_structure_factor(weights=[2, -3]))
    keep("mean force", ds.rfa.potential_of_mean_force()[..., 60])
    keep("pairs", ds.isel(r=[55]).rfa.pairs())
    keep("in Å", ds.isel(r=[55]).rfa.to_length_unit(unit="A"))
    keep("sel", ds.rfa.sel(r="104 A", q=slice("0.1 1/nm", None), species_i="small").S)
    keep("interp", ds.rfa.interp(r=["10.3 nm", "20.1 nm"], q="0.3 1/nm"))
    keep("axes", [len(ds.rfa.plot()), ds.rfa.plot(variable="y", ax=pyplot.gca()).get_xlabel()])


def sweeps():
    over = {"packing_fraction": [0.1, 1.2], "energies[small,large]": ["-1 kT", "0 kT"]}
    settings = {"r": R, "q": Q, "thermodynamics": True, "progress": False}
    swept = rfa.sweep(mixture=COLLOID, over=over, provider="rfa", **settings)
    swept.to_netcdf("sweep.nc", engine="scipy")
    keep("sweep", swept.drop_vars("warned"))
    keep("lazy", rfa.sweep(COLLOID, over, "rfa", chunks=2, shell_correction=False, **settings).S)


def scattering():
    core_shell = {"shell_sld": "1e-6 1/A^2", "shell_thickness": "1 nm"}
    calls = {
        "ratio": {**CONTRAST, "size_ratio": 0.9, "scale": 2, "background": "0.1 1/cm"},
        "core-shell": {**CONTRAST, **core_shell, "scattering_diameters": ["9 nm", "14 nm"]},
        "amplitudes": {"amplitudes": lambda q: np.ones((2, q.size)) * u.fm},
        "with Q": {**CONTRAST, "provider": "rfa", "shell_correction": True},
    }
    for name, arguments in calls.items():
        keep(name, rfa.intensity(mixture=COLLOID, q=Q, **arguments))
    keep("of a Dataset", rfa.intensity(xr.load_dataset("structure.nc"), **CONTRAST))


def measurements():
    q = np.linspace(0.005, 0.08, 30)
    true = rfa.intensity(PURE, q / u.angstrom, **CONTRAST).intensity.values
    noisy = true * (1 + 0.01 * np.sin(37 * np.arange(30) ** 2))
    np.savetxt("curve.txt", np.c_[q, noisy, 0 * q, 0.01 * true, 0.01 * q])
    r = np.arange(10.25, 20, 0.5)
    np.savetxt("g.txt", np.c_[r, 1 + np.exp(10 - r)])
    data = rfa.read_data(
        path="curve.txt",
        unit="1/A",
        intensity_unit="1/cm",
        kind="intensity",
        columns=["q", "I", "skip", "dI", "dq"],
        index=0,
    )
    keep("data", data)
    compared = rfa.compare(mixture=PURE, data=data, provider="rfa", scale=1.01, **CONTRAST)
    compared.to_netcdf("comparison.nc", engine="scipy")
    keep("comparison", compared)
    histogram = rfa.read_data("g.txt", unit="nm", bin_width="0.4 nm")
    keep("of g", rfa.compare(COLLOID, histogram, pairs=["small-large"]).model)
    vary = {"diameters": ("80 A", "120 A"), "energies": ("-2 kT", "0 kT"), "scale": (0.5, 2)}
    settings = {"starts": 2, "seed": 3, "progress": False, "provider": "rfa", "pairs": None}
    found = rfa.fit(mixture=PURE, data=data, vary=vary, **settings, **CONTRAST)
    for name in vary:
        keep(f"fitted {name}", found.values[name])
        keep(f"fitted error of {name}", found.errors[name])
    keep("fitted correlation", found.correlation)
    keep("fitted χ²", [found.reduced_chi_squared, found.comparison.chi_squared.item()])
    keep("fitted mixture", found.mixture.diameters)
    keep("fit", [*found.degenerate, *found.at_bound, *found.warnings, str(found).split()[0]])


def command():
    Path("start.toml").write_text(STATE)
    Path("swept.toml").write_text(STATE + "[sweep.over]\npacking_fraction = [0.1, 0.2]\n")
    curve = "curve.txt --unit 1/A --intensity-unit 1/cm --kind intensity --columns q,I,skip,dI,dq"
    curve += " --index 0 --min 0.1/nm --max 0.7/nm --provider rfa"
    for line in (
        "structure start.toml --provider py-shs -o a.nc --plot a.png",
        "structure swept.toml --output b.csv --plot b.svg",
        "providers",
        f"fit start.toml {curve} --save-state fitted.toml -o fitted.nc --plot c.pdf",
        f"compare fitted.toml {curve} -o again.nc --plot d.png",
        "compare start.toml g.txt --unit nm --bin-width 0 --pairs total -o g.nc",
        "examples",
        "examples fig-2 -o examples",
        "reproduce reproduced fig-s2 --simulate 200",
        "install-sasview models",
        "structure missing.toml",
    ):
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            keep(line, main(line.split()))
    with contextlib.suppress(SystemExit):
        main(["--version"])
    for name in "a.nc", "g.nc":
        keep(name, xr.load_dataset(name))
    keep("fitted model", xr.load_dataset("again.nc").model)


def hosts():
    keep("engine", xr.open_dataset("start.toml", drop_variables="y"))
    keep("overridden", xr.open_dataset("start.toml", engine="rfa", provider="py-ahs", r=R, q=Q))
    q, spheres = np.array([0.01, 0.05]), mixscatter.Mixture([50, 80], [0.7, 0.3])
    well = {"length_unit": "A", "shell_widths": "1 nm", "energies": "-1 kT", "provider": "rfa"}
    liquid = LiquidStructure(wavevector=q, mixture=spheres, volume_fraction_total=0.3, **well)
    keep("mixscatter S", liquid.partial_structure_factor)
    keep("mixscatter c", liquid.partial_direct_correlation_function)
    keep("mixscatter of ours", LiquidStructure(Q, COLLOID).partial_structure_factor)
    models = {
        "squarewell": [50, 0.3, 1, 1.1],
        "binary": [100, 25, 0.1, 0.2, 3.5, 0.5, 6.36, 5, 0.5, -0.5, 0.2, 0],
        "polydisperse": [50, 0.1, 0.2, 1.1, 5, 0.5, 1, 6, 1, 8],
    }
    for name, values in models.items():
        shim = {}
        exec(f"from rfa_plugin.hosts.sasview.{name} import *", shim)
        keep(f"{name} parameters", [row[0] for row in shim["parameters"]])
        keep(shim["name"], shim["Iq"](q, *values))


if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    for part in mixtures, providers, accessor, sweeps, scattering, measurements, command, hosts:
        part()
    rounded = json.loads(json.dumps(NUMBERS), parse_float=lambda x: float(f"{float(x):.10g}"))
    Path("numbers.json").write_text(json.dumps(rounded, separators=(",", ":")) + "\n")
