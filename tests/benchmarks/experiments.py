"""Two real studies, from their files to B₂: python tests/benchmarks/experiments.py FOLDER

FOLDER holds lipase/*.dat, which is series 2 of mlund/SI-Lipase-Structure-Factors with each file
named by its concentration in mg/mL, and lysozyme_b22.csv from mlund/SI-pose-exploration. They are
not ours to ship. Pictures go to the working folder.
"""

import sys
import time
from pathlib import Path

import rfa_plugin as rfa
from rfa_plugin.interactions import ScreenedCoulomb, Yukawa


def lipase(folder, provider="dilute"):
    files = {path.stem: path for path in sorted((folder / "lipase").glob("*.dat"))}
    units = {"unit": "1/A", "intensity_unit": "1/cm"}
    data = {
        c: rfa.read_data(f, **units).rfa.sel(q=slice(None, "0.15 1/A")) for c, f in files.items()
    }
    well = {"diameters": "55.6 A", "shell_widths": "5 A", "energies": "-2 kT"}
    mixtures = {
        c: rfa.Mixture(concentrations=f"{c} mg/mL", molar_masses="29.6 kDa", **well) for c in data
    }
    vary = {"diameters": ("30 A", "80 A"), "energies": ("-5 kT", "0 kT"), "*:scale": (0.5, 2)}
    vary["background"] = ("-0.01 1/cm", "0.01 1/cm")
    result = rfa.fit(mixtures, data, vary, form_factor="shared", provider=provider)
    return result, result.second_virial["6.06"], "osmotic_second_virial"


def lysozyme(folder):
    table = rfa.read_data(folder / "lysozyme_b22.csv")
    terms = [ScreenedCoulomb(7, ionic_strength="50 mM"), Yukawa("-1 kT", "2 nm")]
    protein = rfa.Mixture(
        diameters="3.4 nm",
        concentrations=0,
        molar_masses="14.3 kDa",
        temperature="298 K",
        interactions=terms,
    )
    vary = {"screened_coulomb.charges": (1, 15), "yukawa.energies": ("-8 kT", "0 kT")}
    result = rfa.fit(protein, table, vary)
    return result, result.second_virial, "osmotic_second_virial"


if __name__ == "__main__":
    for study in lipase, lysozyme:
        start = time.perf_counter()
        result, virial, name = study(Path(sys.argv[1]))
        seconds, value, error = time.perf_counter() - start, virial[name], virial[f"{name}_error"]
        errors = f"{error.item():.2g} ± {virial[f'{name}_error_estimate'].item():.2g} (theory)"
        print(f"{result}\n{name} {value.item():.4g} ± {errors}, in {seconds:.1f} s\n")
        axes = result.comparison.plot()[0] if study is lipase else result.comparison.rfa.plot()
        axes[0].figure.savefig(f"{study.__name__}.png")
