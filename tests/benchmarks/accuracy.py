"""Tables for docs/accuracy.md, of fluids that no fit saw: python tests/benchmarks/accuracy.py"""

import sys
import warnings
from pathlib import Path

import numpy as np
import teqp

import rfa_plugin as rfa
from rfa_plugin.builtin.trust import LARGEST_ERROR

sys.path.insert(0, str(Path(__file__).parents[1]))
from references import fluids, tails


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def theories(unseen, names=fluids.THEORIES):
    for theory in names:
        error, estimate = fluids.errors_and_estimates(unseen, theory)
        quiet = estimate <= LARGEST_ERROR
        row(
            theory,
            error.size,
            *(f"{x:.1%}" for x in np.quantile(error, [0.5, 0.9, 1])),
            f"{np.mean(estimate >= error):.0%}",
            f"{np.median(estimate / error):.1f}",
            f"{error[quiet].max(initial=0):.0%}",
        )


def hard_spheres():
    for eta in 0.2, 0.3, 0.4, 0.45:
        contact, S0 = fluids.kolafa(eta)
        mixture, cells = rfa.Mixture(diameters=1, packing_fraction=eta), []
        for provider in "oz", "py-ahs":
            ds = rfa.structure(mixture, provider, q=0)
            cells += [f"{ds.g_contact.item() / contact - 1:+.1%}", f"{ds.S.item() / S0 - 1:+.1%}"]
        row(eta, *cells)


def liquids(test):
    for fluid in sorted(test, key=lambda f: f.mixture.packing_fraction):
        if fluid.name.startswith("cold liquid"):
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
    test = fluids.load("test")
    hard_spheres()
    liquids(test)
    theories(test + fluids.load("paper"))
    theories(fluids.load("fresh"), ["reference"])
    with_tails()
