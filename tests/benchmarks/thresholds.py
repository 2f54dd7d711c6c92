"""The evidence for AccuracyWarning: python tests/benchmarks/thresholds.py

The error of the contact value against simulation, for one species.
"""

import warnings

import rfa_plugin as rfa


def row(label, mixture, providers):
    true = rfa.structure(mixture, "monte-carlo", r=1, sweeps=30_000, chains=2, progress=False)
    cells = [label, f"{true.g_contact.item():.3f} ± {true.g_contact_error.item():.3f}"]
    for provider in providers:
        found = rfa.structure(mixture, provider, q=0).y_contact / true.y_contact
        cells.append(f"{found.item() - 1:+.1%}")
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    for eta in 0.2, 0.3, 0.4, 0.49:
        row(f"η = {eta}", rfa.Mixture(diameters=1, packing_fraction=eta), ["py-ahs", "oz"])
    for energy in -0.7, 1:
        for width in 0.05, 0.1, 0.15, 0.2, 0.3, 0.5:
            shell = {"shell_widths": width, "reduced_energies": energy}
            mixture = rfa.Mixture(diameters=1, packing_fraction=0.25, **shell)
            row(
                f"βε = {energy}, Δ = {width}",
                mixture,
                ["rfa", "oz", "py-shs"][: 3 if energy < 0 else 2],
            )
