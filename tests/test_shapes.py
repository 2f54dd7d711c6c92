"""Form factors of sasmodels, against sasmodels itself and our own spheres."""

import numpy as np
import pytest
import xarray as xr
from helpers import need_compiler, sasmodel
from sasmodels.core import list_models, load_model, load_model_info
from sasmodels.direct_model import call_Fq, call_kernel

import rfa_plugin as rfa
from rfa_plugin.scattering import shapes
from rfa_plugin.state.units import quantity

Q = np.geomspace(0.01, 0.4, 40)
GRID = quantity(Q, "1/angstrom")
SLD = {"sld": "1e-6 1/A^2", "sld_solvent": "6e-6 1/A^2"}
ELLIPSOID = rfa.Shape("ellipsoid", radius_polar="3 nm", radius_equatorial="18 A", **SLD)
FLUID = rfa.Mixture(diameters="4.3 nm", packing_fraction=0.15)


@pytest.fixture(autouse=True)
def compiler():
    need_compiler()


@pytest.mark.parametrize(
    ("model", "lengths", "slds", "numbers"),
    [
        ("ellipsoid", {"radius_polar": 40, "radius_equatorial": 18}, {"sld": 1}, {}),
        ("cylinder", {"radius": 15, "length": 70}, {"sld": 1}, {"radius_pd": 0.1}),
        (
            "core_shell_ellipsoid",
            {"radius_equat_core": 16, "thick_shell": 5},
            {"sld_core": -0.4, "sld_shell": 4},
            {"x_core": 1.6, "x_polar_shell": 1},
        ),
    ],
)
def test_one_species_is_the_beta_approximation_of_sasmodels(model, lengths, slds, numbers):
    slds = slds | {"sld_solvent": 6.3}
    theirs = lengths | slds | numbers | {f"{k}_n": 35 for k in numbers if k.endswith("_pd")}
    volume = call_Fq(load_model(model, dtype="double!").make_kernel([Q]), dict(theirs))[3]
    theirs |= {"radius_effective": 25, "volfraction": 0.2, "radius_effective_mode": 0}
    # They take the spheres' packing fraction for that of the particles too.
    theirs |= {"structure_factor_mode": 1, "background": 0, "scale": volume / (np.pi / 6 * 50**3)}
    expected = call_kernel(
        load_model(f"{model}@hardsphere", dtype="double!").make_kernel([Q]), theirs
    )
    ours = {k: f"{v / 10} nm" for k, v in lengths.items()} | {
        k: f"{v}e-6 1/A^2" for k, v in slds.items()
    }
    mixture = rfa.Mixture(diameters="5 nm", packing_fraction=0.2)
    found = rfa.intensity(mixture, GRID, shape=rfa.Shape(model, **ours, **numbers))
    np.testing.assert_allclose(found.intensity, expected, rtol=1e-6)


def test_spheres_of_sasmodels_are_ours_in_a_mixture_and_a_distribution():
    contrast = {"sld": SLD["sld"], "solvent_sld": SLD["sld_solvent"]}
    two = rfa.Mixture(diameters=["4 nm", "7 nm"], mole_fractions=[0.7, 0.3], packing_fraction=0.3)
    wide = rfa.Mixture.polydisperse(
        mean_diameter="4 nm", polydispersity=0.1, classes=8, packing_fraction=0.3
    )
    radii = {"radius": "2 nm", "radius_polar": "3.5 nm", "radius_equatorial": "3.5 nm"}
    for mixture, shape in (
        (two, rfa.Shape("sphere", radius=["2 nm", "3.5 nm"], **SLD)),
        (two, rfa.Shape(["sphere", "ellipsoid"], **radii, **SLD)),
        (wide, rfa.Shape("sphere", radius="2 nm", **SLD)),
    ):
        ours = rfa.intensity(mixture, GRID, **contrast).intensity
        np.testing.assert_allclose(rfa.intensity(mixture, GRID, shape=shape).intensity, ours, 1e-7)


def test_a_hollow_shape_counts_particles():
    shape = rfa.Shape("vesicle", radius="15 A", thickness="6.5 A", **SLD)
    shell = {"shell_sld": SLD["sld"], "shell_thickness": "6.5 A"}
    ours = rfa.intensity(FLUID, GRID, sld="6e-6 1/A^2", solvent_sld="6e-6 1/A^2", **shell)
    np.testing.assert_allclose(
        rfa.intensity(FLUID, GRID, shape=shape).intensity, ours.intensity, 1e-7
    )


def test_a_fit_finds_the_axes_through_a_resolution():
    data = rfa.intensity(FLUID, GRID, shape=ELLIPSOID)[["intensity"]]
    data["q_resolution"] = ("q", 0.05 * data.q.values, data.q.attrs)
    data["intensity"] = rfa.compare(FLUID, data, shape=ELLIPSOID).model
    vary = {"shape.radius_polar": ("20 A", "60 A"), "shape.radius_equatorial": ("1 nm", "3 nm")}
    found = rfa.fit(FLUID, data, vary, shape=ELLIPSOID.replace(radius_polar="4 nm"))
    assert [v.magnitude for v in found.values.values()] == pytest.approx([30, 1.8], rel=1e-5)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: rfa.Shape("elipsoid"), "Did you mean 'ellipsoid'"),
        (lambda: rfa.Shape("guinier"), "supplies amplitudes"),
        (lambda: rfa.Shape("sphere", radus="1 nm"), "Did you mean 'radius'"),
        (lambda: rfa.Shape("sphere", **SLD), "needs radius"),
        (lambda: rfa.Shape("sphere", radius=20, **SLD), "bare number"),
        (lambda: rfa.Shape("sphere", radius="-2 nm", **SLD), "must be from 0"),
        (lambda: rfa.Shape(["sphere"] * 2, radius="2 nm", **SLD), "one for each"),
        (lambda: "sphere", "must be a Shape"),
    ],
)
def test_bad_input_names_its_cause(make, words):
    with pytest.raises(rfa.InputError, match=words):
        rfa.intensity(FLUID, GRID, shape=make())


def test_a_shape_is_not_mixed_with_spheres():
    with pytest.raises(rfa.InputError, match="Give shape or sld, not both"):
        rfa.intensity(FLUID, GRID, shape=ELLIPSOID, sld="1e-6 1/A^2")


def with_amplitudes():
    return [name for name in list_models() if load_model_info(name).have_Fq]


def away_from_defaults(model):
    """Values as sasmodels takes them, and with our units."""
    rng, info = np.random.default_rng(len(model)), load_model_info(model)
    theirs = {"n": 3, "n_shells": 3, "truncation": 0.3, "n_steps": 20}
    theirs = {p.id: theirs[p.id] for p in info.parameters.kernel_parameters if p.id in theirs}
    ours = dict(theirs)
    for p in info.parameters.kernel_parameters:
        if p.type == "orientation" or p.id in theirs or p.id == "volfraction":
            continue
        for name in [f"{p.id}{k}" for k in (1, 2, 3)] if p.length > 1 else [p.id]:
            is_length = p.units == "Ang" and not name.endswith("ratio")
            theirs[name] = 1 if p.id == "shape" else (p.default or 1) * rng.uniform(0.9, 1.3)
            theirs[name] *= 2.5 if name.endswith("ratio") or name in ("radius_cap", "x_core") else 1
            unit = " A" if is_length else "e-6 1/A^2" if p.units == "1e-6/Ang^2" else None
            ours[name] = f"{theirs[name]:.15f}{unit}" if unit else theirs[name]
    return theirs, ours


@pytest.mark.parametrize("model", with_amplitudes())
@pytest.mark.slow
def test_every_model_has_sasmodels_intensity_and_lies_within_its_extent(model):
    need_compiler()
    (theirs, ours), q = away_from_defaults(model), np.array([1e-5, 2e-4, 0.004, 0.05])
    shape, gas = (
        rfa.Shape(model, **ours),
        rfa.Mixture(diameters="1 A", number_density="1e-12 1/A^3"),
    )
    found = rfa.intensity(gas, [f"{x} 1/A" for x in q], shape=shape).intensity.values
    full = {"volfraction": 1} if "vesicle" in model else {}
    _, _, _, volume, _ = call_Fq(shapes._model(model).make_kernel([q]), theirs | full)
    np.testing.assert_allclose(found, 1e-12 * volume * sasmodel(model, q, **theirs | full), 1e-6)
    uniform = {k: "1e-6 1/A^2" if "solvent" not in k else "0 1/A^2" for k in ours if "sld" in k}
    low = rfa.intensity(gas, [f"{x} 1/A" for x in q[:2]], shape=shape.replace(**uniform)).intensity
    gyration = np.sqrt(3 * np.log(low[0] / low[1]) / (q[1] ** 2 - q[0] ** 2))
    assert 2 * gyration < shapes.Shaped(shape, gas).diameters(gas.diameters).item()


@pytest.mark.parametrize(
    ("model", "changes", "words"),
    [
        ("barbell", {"radius_bell": "5 A"}, "impossible unless radius_bell >= radius"),
        ("capped_cylinder", {"radius_cap": "5 A"}, "impossible"),
        ("hollow_rectangular_prism", {"thickness": "100 A"}, "impossible"),
        ("elliptical_cylinder", {"axis_ratio": "2 nm"}, "is a ratio"),
        ("rectangular_prism", {"b2a_ratio": "2 A"}, "is a ratio"),
        ("hollow_rectangular_prism", {"b2a_ratio": "2 nm"}, "is a ratio"),
        ("cylinder", {"radius_pd": -0.1}, "not be negative"),
        ("core_multi_shell", {"n": 1.6}, "whole number"),
        ("multilayer_vesicle", {"n_shells": 2.5}, "whole number"),
        ("core_multi_shell", {"n": 2}, "has no effect with n = 2"),
    ],
)
def test_an_impossible_shape_is_refused(model, changes, words):
    shape = rfa.Shape(model, **away_from_defaults(model)[1] | changes)
    with pytest.raises(rfa.InputError, match=words):
        rfa.intensity(rfa.Mixture(diameters="9 nm", packing_fraction=0.1), "1 1/nm", shape=shape)


@pytest.mark.parametrize("model", [None, 3, [], [None]])
def test_a_shape_needs_the_name_of_a_model(model):
    with pytest.raises(rfa.InputError, match="model must be a name"):
        rfa.Shape(model)


def test_a_hollow_prism_takes_its_ratios_in_angstrom_as_sasmodels_declares_them():
    shape = rfa.Shape(
        "hollow_rectangular_prism",
        length_a="3 nm",
        b2a_ratio=2,
        c2a_ratio=1,
        thickness="5 A",
        **SLD,
    )
    bare, declared = (
        rfa.intensity(FLUID, GRID[:3], shape=x) for x in (shape, shape.replace(b2a_ratio="2 A"))
    )
    xr.testing.assert_equal(bare.intensity, declared.intensity)


def test_species_may_differ_in_their_number_of_shells():
    two = rfa.Mixture(diameters=["6 nm", "8 nm"], mole_fractions=[0.5, 0.5], packing_fraction=0.1)
    shells = {
        "sld1": "2e-6 1/A^2",
        "sld2": "3e-6 1/A^2",
        "thickness1": "1 nm",
        "thickness2": "1 nm",
    }
    core = {"radius": "2 nm", "sld_core": SLD["sld"], "sld_solvent": SLD["sld_solvent"]}
    shape = rfa.Shape("core_multi_shell", n=[1, 2], **core, **shells)
    same = shape.replace(n=2, thickness2=["0 nm", "1 nm"])
    found, expected = (rfa.intensity(two, GRID, shape=x).intensity for x in (shape, same))
    np.testing.assert_allclose(found, expected, 1e-10)


def test_a_vesicle_of_many_shells_is_smeared_as_quadrature_smears_it():
    need_compiler()
    shape = rfa.Shape(
        "multilayer_vesicle", **away_from_defaults("multilayer_vesicle")[1] | {"n_shells": 20}
    )
    gas, q = (
        rfa.Mixture(diameters="1 A", number_density="1e-12 1/A^3"),
        np.geomspace(0.002, 0.4, 12),
    )
    data = rfa.read_data(
        {"q": q, "I": 1 + q}, unit="1/A", intensity_unit="1/cm", slit_length="0.1 1/A"
    )
    along = np.hypot(q[:, None], 0.1 * (np.arange(4000) + 0.5) / 4000)
    sharp = rfa.intensity(gas, xr.DataArray(along.ravel(), attrs={"units": "1/A"}), shape=shape)
    expected = sharp.intensity.values.reshape(along.shape).mean(1)
    np.testing.assert_allclose(rfa.compare(gas, data, shape=shape).model, expected, 2e-3)
