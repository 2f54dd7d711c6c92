"""A dilute state at all charges from 1 to 200: python tests/benchmarks/charges.py"""

import warnings

import numpy as np
from sasmodels.core import load_model
from sasmodels.direct_model import call_kernel

import rfa_plugin as rfa
from rfa_plugin.interactions import ScreenedCoulomb
from rfa_plugin.state.units import quantity

if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    q, charges = np.linspace(0.001, 0.1, 100), np.arange(1, 201)
    term = ScreenedCoulomb(1, salt_concentration="1 mM", permittivity=78)
    mixture = rfa.Mixture(
        diameters="40 A", packing_fraction=0.001, temperature="298 K", interactions=[term]
    )
    found = rfa.sweep(mixture, {"screened_coulomb.charges": charges}, q=quantity(q, "1/angstrom"))
    S = found.S.values[:, 0, 0]
    kernel = load_model("hayter_msa", dtype="double!").make_kernel([q])
    state = {"radius_effective": 20, "volfraction": 0.001, "temperature": 298, "dielectconst": 78}
    state |= {"concentration_salt": 0.001, "background": 0}
    theirs = np.array([call_kernel(kernel, state | {"charge": Z}) for Z in charges])
    print(f"solved: oz {np.isfinite(S).all(1).sum()}, hayter_msa {(theirs > 0).all(1).sum()}")
    print(f"with warnings: {found.warned.sum().item()}, highest S: {S.max():.2f}")
    print(f"largest third difference of S from charge 10 on: {abs(np.diff(S[9:], 3, 0)).max():.1e}")
