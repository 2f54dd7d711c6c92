"""The contract that every kind of observation keeps."""

import numpy as np
import pytest
import xarray as xr
from helpers import CONTRAST

import rfa_plugin as rfa
from rfa_plugin.cli import main
from rfa_plugin.observations import KINDS

TRUE = rfa.Mixture(
    diameters="4 nm",
    concentrations="40 mg/mL",
    molar_masses="20 kDa",
    shell_widths="0.5 nm",
    energies="-1 kT",
    temperature="300 K",
)
START, VARY = TRUE.replace(energies="-0.6 kT"), {"energies": ("-2 kT", "0 kT")}
AXES = {
    "q": ("q (1/nm)", np.linspace(0.1, 1.5, 12)),
    "r": ("r (nm)", np.linspace(4.1, 6.3, 12)),
    None: ("c (mg/mL)", np.linspace(10, 60, 12)),
}

pytestmark = pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)


def arguments(kind):
    return CONTRAST if kind.name == "intensity" else {}


def file_of(kind, folder, error="error (%)", size=2):
    """The model of the true mixture, under the heading that a user would write."""
    path, (axis, x) = folder / "data.csv", AXES[kind.runs_along]
    heading = getattr(kind, "written", {"intensity": "I (1/cm)"}.get(kind.name, kind.name))

    def read(values):
        rows = np.c_[x, values, size + 0 * x]
        np.savetxt(path, rows, delimiter=",", header=f"{axis},{heading},{error}", encoding="utf-8")
        return rfa.read_data(path)

    return read(rfa.compare(TRUE, read(1 + 0 * x), **arguments(kind)).model.values)


@pytest.mark.parametrize(
    ("error", "size"), [("error (%)", 2), ("% error", 2), ("rel. error", 0.02), ("error %", 2)]
)
def test_its_heading_is_read_and_its_errors_mean_the_same_as_any_others(
    kind, error, size, tmp_path
):
    data = file_of(kind, tmp_path, error, size)
    assert data[kind.name].long_name == kind.title
    np.testing.assert_allclose(data.uncertainty, 0.02 * abs(data[kind.name]))
    assert file_of(kind, tmp_path, "2 sigma", 3).uncertainty.values.tolist() == [1.5] * 12


def test_it_is_fitted_saved_plotted_and_compared_again(kind, tmp_path):
    data = file_of(kind, tmp_path)
    found = rfa.fit(START, data, VARY, **arguments(kind))
    assert found.values["energies"] == pytest.approx(-1, abs=1e-5)
    assert found.plot()[0].get_ylabel().startswith(kind.symbol)
    found.save(tmp_path / "fit.nc")
    again = rfa.read_fit(tmp_path / "fit.nc")
    assert (again.aic, again.bic, str(again)) == (found.aic, found.bic, str(found))
    for each in data, again.comparison:
        assert rfa.compare(again.mixture, each, **again.arguments).chi_squared < 1e-6
    assert main(["inspect", str(tmp_path / "data.csv"), "--plot", str(tmp_path / "a.png")]) == 0


def test_its_errors_give_that_of_a_parameter_and_masked_points_count_for_nothing(kind, tmp_path):
    data = file_of(kind, tmp_path)
    axis = data[data[kind.name].dims[0]]
    data[kind.name][0] *= 5
    data = data.where(axis > axis[0].item())
    low, high = (
        rfa.compare(TRUE.replace(energies=f"{x} kT"), data, **arguments(kind)).residual
        for x in (-1.001, -0.999)
    )
    error = rfa.fit(START, data, VARY, **arguments(kind)).errors["energies"]
    assert error == pytest.approx(0.002 / np.sqrt(((high - low) ** 2).sum().item()), rel=1e-3)


@pytest.mark.parametrize(
    ("given", "words"),
    [({"prior": 1}, "prior"), ({"provider": "nope"}, "nope"), ({"closure": "hnc"}, "closure")],
)
def test_it_ignores_no_argument(kind, given, words, tmp_path):
    data = file_of(kind, tmp_path)
    for call in rfa.compare, lambda *args, **more: rfa.fit(*args, VARY, **more):
        with pytest.raises(rfa.InputError, match=words):
            call(TRUE, data, **arguments(kind), **given)


def test_an_argument_of_scatterers_is_used_or_refused(kind, tmp_path):
    data = file_of(kind, tmp_path)
    for name in "scale", "background":
        value = "2 1/cm" if (kind.name, name) == ("intensity", "background") else 2
        if name in kind.accepts:
            assert rfa.compare(TRUE, data, **arguments(kind), **{name: value}).chi_squared > 100
        else:
            with pytest.raises(rfa.InputError, match=f"{name} has no meaning"):
                rfa.compare(TRUE, data, **{name: value})


def test_it_has_arithmetic_of_its_own_and_refuses_that_of_xarray(kind, tmp_path):
    data = file_of(kind, tmp_path)
    mean = data.rfa.scale(1.01).rfa.average([data.rfa.scale(0.99)])
    np.testing.assert_allclose(mean.uncertainty, data.uncertainty / 2**0.5, 1e-3)
    assert rfa.compare(TRUE, mean, **arguments(kind)).reduced_chi_squared < 1e-3
    with pytest.raises(rfa.InputError, match="Arithmetic"):
        rfa.compare(TRUE, data - data.rfa.scale(0.1), **arguments(kind))


def test_it_joins_any_other_kind_in_a_series(kind, tmp_path):
    data = {"own": file_of(kind, tmp_path), "saxs": file_of(KINDS["intensity"], tmp_path)}
    contrast = (
        {k: {"own": None, "saxs": x} for k, x in CONTRAST.items()} if kind.name == "S" else CONTRAST
    )
    found = rfa.fit(START, data, VARY, **contrast)
    assert found.values["energies"] == pytest.approx(-1, abs=1e-5)
    assert found.plot().shape == found.comparison.rfa.plot().shape == (2, 2)
    xr.testing.assert_allclose(found.comparison["own"].measured, data["own"][kind.name])
