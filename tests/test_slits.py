"""Slit smearing, against direct quadrature, sasmodels and real data."""

from pathlib import Path

import numpy as np
import pytest
import sasdata
import xarray as xr
from helpers import CONTRAST, colloid, sasmodel
from sasmodels.resolution import Slit1D
from scipy.integrate import simpson

import rfa_plugin as rfa

EXAMPLES = Path(sasdata.__file__).parent / "example_data" / "1d_data"
DILUTE = rfa.Mixture(diameters="100 nm", packing_fraction=1e-9)
CRITICAL = rfa.Mixture.sticky(diameters="30 nm", packing_fraction=0.13, baxter_tau=0.1)


def per_nm(values):
    return xr.DataArray(values, dims="q", attrs={"units": "1/nm"})


def model(mixture, q, **resolution):
    columns = {name: per_nm(value * np.ones(q.size)) for name, value in resolution.items()}
    data = xr.Dataset(
        {"intensity": ("q", np.ones(q.size), {"units": "1/cm"}), **columns}, {"q": per_nm(q)}
    )
    return rfa.compare(mixture, data, **CONTRAST).model.values


def direct(mixture, q, slit_length=0, slit_width=0, q_resolution=0):
    """Simpson's rule over u and v, and the trapezoid rule over the Gaussian."""
    k = np.linspace(0, np.hypot(q + slit_width + 7 * q_resolution, slit_length), 100_000)
    sharp = rfa.intensity(mixture, per_nm(k), **CONTRAST).intensity.values
    t, v = np.linspace(0, 1, 4001), slit_width * np.linspace(-1, 1, 201 if slit_width else 3)
    x = np.linspace(-6, 6, 41) if q_resolution else np.zeros(1)
    total = []
    for centre in q + q_resolution * x:
        inner = np.interp(np.hypot(centre + v[:, None], slit_length * t**2), k, sharp)
        total.append(simpson(simpson(inner * 2 * t, x=t), dx=1 / (v.size - 1)))
    return np.average(total, weights=np.exp(-x * x / 2))


@pytest.mark.parametrize(
    ("mixture", "resolution"),
    [
        (DILUTE, {"slit_length": 1.2}),
        (DILUTE, {"slit_length": 0.004}),
        (DILUTE, {"slit_width": 0.03}),
        (DILUTE, {"slit_length": 0.3, "slit_width": 0.02}),
        (DILUTE.replace(diameters="1 um", packing_fraction=0.45), {"slit_length": 1.17}),
        (colloid(), {"slit_length": 2, "q_resolution": 0.05}),
        (
            colloid(diameters=["3 nm", "200 nm"], mole_fractions=[0.9999, 1e-4], energies=0),
            {"slit_length": 3},
        ),
        (CRITICAL, {"slit_length": 0.5}),
    ],
)
def test_against_direct_quadrature(mixture, resolution):
    q = np.array([0, 0.001, 0.0072, 0.04, 0.0899, 0.2])
    expected = [direct(mixture, k, **resolution) for k in q]
    np.testing.assert_allclose(model(mixture, q, **resolution), expected, 1e-3)


def test_each_point_may_have_its_own_slit():
    q, length = np.array([0.2, 0.01, 0.09, 0.05]), np.array([0.5, 0, 0.1, 0.5])
    expected = [direct(DILUTE, k, L) for k, L in zip(q, length, strict=True)]
    np.testing.assert_allclose(model(DILUTE, q, slit_length=length), expected, 1e-3)


@pytest.mark.parametrize("width", [0, 0.004])
def test_against_sasmodels(width):
    q = np.linspace(0.01, 0.25, 25)
    # Their 61 points across the width are the midpoints of a slit that is a 60th wider.
    theirs = Slit1D(
        q / 10, q_length=0.03, q_width=width / 10 * 60 / 61, q_calc=np.linspace(1e-6, 0.045, 30_000)
    )
    sharp = sasmodel("sphere", theirs.q_calc, radius=500, sld=3.5, sld_solvent=6.4, scale=1e-9)
    found = model(DILUTE, q, slit_length=0.3, slit_width=width)
    np.testing.assert_allclose(found, theirs.apply(sharp), 1e-3)


def test_a_fit_finds_the_micron_spheres_of_sasview():
    data = rfa.read_data(EXAMPLES / "1umSlitSmearSphere.ABS")
    start = DILUTE.replace(diameters="950 nm", packing_fraction=1e-6)
    vary = {"diameters": ("800 nm", "1200 nm"), "scale": (1e3, 1e5)}
    found = rfa.fit(start, data, vary, sld="4.2e-6 1/A^2", solvent_sld="6.4e-6 1/A^2", scale=8e3)
    assert found.values["diameters"].magnitude == pytest.approx(1000, 0.005)
    assert 1e-6 * found.values["scale"] == pytest.approx(0.01, 0.02)


def test_the_pinhole_and_the_slit_curve_of_one_latex_give_one_size():
    """The slit sees the fringes. The pinhole sees only Porod's law, and so the area."""
    pinhole, slit = (rfa.read_data(EXAMPLES / "latex_smeared.xml", index=k) for k in (0, 1))
    contrast, size = CONTRAST | {"sld": "1.4e-6 1/A^2"}, {"diameters": ("300 nm", "700 nm")}
    start = rfa.Mixture(diameters="500 nm", packing_fraction=0.01)
    first = rfa.fit(start, slit, size | {"packing_fraction": (1e-3, 0.05)}, **contrast)
    porod = pinhole.rfa.sel(q=slice("0.008 1/A", "0.1 1/A"))
    second = rfa.fit(first.mixture, porod, size | {"background": ("0 1/cm", "1 1/cm")}, **contrast)
    assert max(first.reduced_chi_squared, second.reduced_chi_squared) < 2.5
    assert first.mixture.diameters == pytest.approx(second.mixture.diameters, 0.04)
