"""Tables for docs/accuracy.md, of fluids that no fit saw: python tests/benchmarks/accuracy.py"""

import sys
import warnings
from pathlib import Path

import numpy as np
import teqp

import rfa_plugin as rfa

sys.path.insert(0, str(Path(__file__).parents[1]))
from references import fluids, tails


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def contact_cells(errors):
    if not errors.size:
        return "", ""
    return f"{np.median(errors):.1%}", f"{np.mean(errors < 0.03):.0%}"


def theories():
    for theory in fluids.THEORIES:
        scores = fluids.scores(theory)
        errors, estimates = (np.array([s[k] for s in scores]) for k in ("errors", "estimates"))
        covered = ((estimates >= errors).sum(0) / np.isfinite(errors).sum(0)).tolist()
        row(
            theory,
            len(scores),
            *contact_cells(np.concatenate([s["contact"] for s in scores])),
            f"{np.mean([s['S'] for s in scores if s['S'] is not None]):.0%}",
            *(
                f"{x:.0%}".replace("inf%", "unknown")
                for x in np.quantile(estimates, 0.5, 0, method="lower")
            ),
            *(f"{x:.0%}" for x in covered),
        )


def families():
    groups = {}
    for score in fluids.scores("reference"):
        family = score["fluid"].family
        groups.setdefault(family if family in fluids.SPECIAL else "others", []).append(score)
    for family, scores in groups.items():
        contact = np.concatenate([s["contact"] for s in scores])
        largest = f"{contact.max():.1%}" if contact.size else ""
        S = [s["S"] for s in scores if s["S"] is not None]
        row(family, len(scores), *contact_cells(contact), largest, f"{sum(S)} of {len(S)}")


def hard_spheres():
    for eta in 0.2, 0.3, 0.4, 0.45:
        contact, S0 = fluids.kolafa(eta)
        mixture, cells = rfa.Mixture(diameters=1, packing_fraction=eta), []
        for provider in "oz", "py-ahs":
            ds = rfa.structure(mixture, provider, q=0)
            cells += [f"{ds.g_contact.item() / contact - 1:+.1%}", f"{ds.S.item() / S0 - 1:+.1%}"]
        row(eta, *cells)


def liquids():
    for fluid in sorted(fluids.load("training-2"), key=lambda f: f.mixture.packing_fraction):
        if fluid.family == "cold liquid":
            m = fluid.mixture
            width, energy = m.shell_widths.item(), m.reduced_energies.item()
            model = teqp.make_model(
                {"kind": "SW_EspindolaHeredia2009", "model": {"lambda": 1 + width}}
            )
            Z = [
                fluids.simulated_Z(fluid),
                1 + model.get_Ar01(-1 / energy, m.number_density, np.ones(1)),
            ]
            for closure in "reference", "modified-verlet":
                Z.append(rfa.thermodynamics(m, "oz", closure=closure).compressibility_factor.item())
            row(m.packing_fraction, width, energy, *(f"{z:.2f}" for z in Z))


def with_tails():
    for name, (mixture, simulated) in tails.load().items():
        closures = "reference", "hnc", "modified-verlet"
        errors = (tails.largest_error(mixture, simulated, closure=c) for c in closures)
        row(name, f"{simulated['error'].max():.3f}", *(f"{error:.3f}" for error in errors))


if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    for table in theories, families, hard_spheres, liquids, with_tails:
        table()
