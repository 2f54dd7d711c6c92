"""The limits that the paper states, peers, and invariances."""

import mixscatter
import numpy as np
import pytest
from helpers import assert_same, binary, sasmodel, sticky_binary

import rfa_plugin as rfa

GRIDS = {"r": np.linspace(0.013, 6, 97), "q": np.linspace(0, 25, 41)}
HARD = binary(shell_widths=0)


def test_zero_density_gives_the_boltzmann_factor():
    mixture = binary(packing_fraction=0, shell_widths=[0.1, 0.3])
    ds = rfa.structure(mixture, **GRIDS)
    sigma, lam = mixture.contact_distances[..., None], mixture.shell_ranges[..., None]
    b, r, q = np.exp(-mixture.reduced_energies)[..., None], GRIDS["r"], GRIDS["q"][1:]
    np.testing.assert_allclose(ds.g, np.where(r < sigma, 0, np.where(r < lam, b, 1)), atol=1e-12)

    def ball(a):
        return 4 * np.pi * (np.sin(q * a) - q * a * np.cos(q * a)) / q**3

    np.testing.assert_allclose(
        ds.h_tilde[..., 1:], (b - 1) * ball(lam) - b * ball(sigma), atol=1e-11
    )
    assert (np.eye(2)[..., None] == ds.S).all()


@pytest.mark.parametrize(
    "change", [{"reduced_energies": 0}, {"reduced_energies": 1e-10}, {"shell_widths": 0}]
)
def test_no_shell_gives_hard_spheres(change):
    assert_same(rfa.structure(binary(**change), "rfa", **GRIDS), rfa.structure(HARD, **GRIDS), 1e-7)


def test_a_vanishing_width_gives_hard_spheres():
    found = rfa.structure(binary(shell_widths=1e-9), "rfa", **GRIDS)
    assert_same(found, rfa.structure(HARD, **GRIDS), 1e-7, ["g", "S"])


def test_infinite_barriers_give_larger_hard_spheres():
    mixture = binary(reduced_energies=np.inf, shell_widths=[0.1, 0.25])
    larger = HARD.replace(diameters=[1.1, 1.75], number_density=mixture.number_density)
    assert_same(rfa.structure(mixture, "rfa", **GRIDS), rfa.structure(larger, **GRIDS), 1e-7)


def test_narrow_deep_wells_approach_sticky_spheres():
    errors = []
    for width in 1e-2, 1e-3, 1e-4:
        wells = binary(
            shell_widths=width, reduced_energies=-np.log1p(sticky_binary().stickiness / width)
        )
        ours, limit = (rfa.structure(wells, name, **GRIDS) for name in ("rfa", "py-shs"))
        errors.append(
            [abs(ours.S - limit.S).max(), abs(ours.g - limit.g).sel(r=slice(1.6, None)).max()]
        )
    assert np.all(np.array(errors[:-1]) > 5 * np.array(errors[1:]))
    assert max(errors[-1]) < 1e-3


def test_y_and_its_slope_are_continuous_at_the_edge_of_the_shell():
    mixture, h = binary(shell_widths=[0.1, 0.2], packing_fraction=0.35), 1e-3
    for i, j in (0, 0), (0, 1), (1, 1):
        r = mixture.shell_ranges[i, j] + h * np.array([-3, -2, -1, 1, 2, 3])
        jumps = {}
        for corrected in True, False:
            y = rfa.structure(mixture, r=r, shell_correction=corrected).y.values[i, j]
            x = r - mixture.shell_ranges[i, j]
            jumps[corrected] = abs(np.polyfit(x[:3], y[:3], 2) - np.polyfit(x[3:], y[3:], 2))
        assert jumps[True][2] < 1e-6 and jumps[False][2] < 1e-6
        assert jumps[True][1] < 1e-3 < 0.05 < jumps[False][1]


@pytest.mark.parametrize(
    ("provider", "mixture"),
    [("rfa", binary(shell_widths=[0.1, 0.2])), ("py-shs", sticky_binary()), ("py-ahs", HARD)],
)
def test_g_and_h_tilde_are_a_fourier_pair(provider, mixture):
    x, weights = np.polynomial.legendre.leggauss(4)
    r = (np.arange(0, 25, 0.05)[:, None] + 0.025 * (x + 1)).ravel()  # no interval holds a jump
    q = np.array([0, 0.7, 3, 6.5, 15])
    ds = rfa.structure(mixture, provider, r=r, q=q)

    def wave(r):
        return 4 * np.pi * r[..., None] ** 2 * np.sinc(r[..., None] * q / np.pi)

    transform = ((ds.g.values - 1) * np.tile(0.025 * weights, 500)) @ wave(r)
    if provider == "py-shs":
        transform += ds.delta_weight.values[..., None] * wave(mixture.contact_distances)
    np.testing.assert_allclose(ds.h_tilde, transform, atol=2e-5)


@pytest.mark.parametrize(("eta", "tau"), [(0.3, 0.2), (0.05, 0.11), (0.45, 3)])
def test_sticky_spheres_match_sasmodels(eta, tau):
    q, perturb = np.linspace(0.5, 30, 100), 0.05
    parameters = {"radius_effective": (1 - perturb) / 2, "volfraction": eta * (1 - perturb) ** 3}
    peer = sasmodel("stickyhardsphere", q, perturb=perturb, stickiness=tau, **parameters)
    ds = rfa.structure(rfa.Mixture.sticky(diameters=1, packing_fraction=eta, baxter_tau=tau), q=q)
    np.testing.assert_allclose(ds.S[0, 0], peer, rtol=0, atol=1e-9)


def test_hard_spheres_match_mixscatter():
    q, sizes, x = np.linspace(0.3, 40, 200), np.array([1, 1.3, 2.9]), [0.6, 0.3, 0.1]
    peer = mixscatter.PercusYevick(
        q, mixscatter.Mixture(sizes / 2, x), 0.4
    ).partial_structure_factor
    ds = rfa.structure(rfa.Mixture(diameters=sizes, mole_fractions=x, packing_fraction=0.4), q=q)
    np.testing.assert_allclose(ds.S, peer, rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    ("d12", "shoulders"),
    [
        (1.2, {"diameters": [1, 1.2], "reduced_energies": [[0, np.inf], [np.inf, 0]]}),
        (1.0, {"diameters": [0.9, 1.1], "reduced_energies": [[np.inf, 0], [0, np.inf]]}),
    ],
)
def test_nonadditive_binaries_follow_the_table(d12, shoulders):
    state = {"mole_fractions": [0.3, 0.7], "number_density": 0.4}
    d = np.array([[1, d12], [d12, 1.2]])
    ds = rfa.structure(rfa.Mixture.nonadditive(contact_distances=d, **state), **GRIDS)
    assert_same(
        ds, rfa.structure(rfa.Mixture(shell_widths=0.1, **shoulders, **state), **GRIDS), 1e-9
    )
    assert (ds.g.values[GRIDS["r"] < d[..., None]] == 0).all()
    assert np.array_equal(np.isnan(ds.y), GRIDS["r"] < d[..., None])
    at_contact = rfa.structure(rfa.Mixture.from_dataset(ds), r=d.ravel()).g.values.reshape(4, 4)
    np.testing.assert_allclose(at_contact.diagonal(), ds.g_contact.values.ravel(), atol=1e-7)


def test_nonadditive_ternaries_are_mapped_if_they_can_be():
    state = {"mole_fractions": [0.3, 0.3, 0.4], "number_density": 0.3}
    energies = np.array([[np.inf, np.inf, 0], [np.inf, 0, np.inf], [0, np.inf, np.inf]])
    shoulders = rfa.Mixture(
        diameters=[1, 1.2, 1.4], shell_widths=0.1, reduced_energies=energies, **state
    )
    mixture = rfa.Mixture.nonadditive(contact_distances=shoulders.contact_distances, **state)
    assert_same(*(rfa.structure(m, "rfa", **GRIDS) for m in (mixture, shoulders)), 1e-7)
    impossible = mixture.replace(
        contact_distances=[[1, 1.01, 1.01], [1.01, 1, 1.3], [1.01, 1.3, 1]]
    )
    with pytest.raises(rfa.InputError, match="no additive shells"):
        rfa.structure(impossible, "rfa")


def random_case(seed):
    """A provider, and a function from an order of species to that mixture's arguments."""
    rng = np.random.default_rng(seed)
    n, provider = 1 + seed % 4, ("rfa", "py-shs", "py-ahs")[seed % 3]
    sizes, widths, x = rng.uniform(1, 2.5, n), rng.uniform(0, 0.2, n), rng.dirichlet(np.ones(n))
    energies = rng.uniform(-0.5, 0.5, (n, n))

    def run(order, shares=1, scale=1.0):
        mixture = rfa.Mixture(
            diameters=sizes[order] * scale,
            mole_fractions=x[order] * shares,
            packing_fraction=0.1 + 0.025 * seed,
            shell_widths=widths[order] * scale,
            reduced_energies=(energies + energies.T)[np.ix_(order, order)],
        )
        return rfa.structure(mixture, provider, r=GRIDS["r"] * scale, q=GRIDS["q"] / scale)

    return n, run


@pytest.mark.parametrize("seed", range(12))
def test_permuting_splitting_and_rescaling_change_nothing(seed):
    n, run = random_case(seed)
    names, base = ["g", "h_tilde", "g_contact"], run(np.arange(n))
    order = np.random.default_rng(seed).permutation(n)
    assert_same(run(order), base.isel(species_i=order, species_j=order), 1e-6, names)
    assert_same(run(np.arange(n), scale=3.7e-9), base, 1e-6)
    for share in 0.3, 0:  # a share of 0 makes a tracer
        split = np.r_[np.arange(n), 0]
        found = run(split, np.r_[1 - share, np.ones(n - 1), share])
        assert_same(
            found, base.isel(species_i=split, species_j=split), 1e-6 if n < 3 else 1e-4, names
        )


@pytest.mark.parametrize("n", [2, 4, 9, 20])
@pytest.mark.parametrize(("energy", "eta"), [(-1, 0.2), (-2.5, 0.4), (np.inf, 0.3)])
def test_identical_species_give_the_one_component_fluid(n, energy, eta):
    one = rfa.Mixture(diameters=1, packing_fraction=eta, shell_widths=0.1, reduced_energies=energy)
    many = one.replace(
        diameters=np.ones(n), mole_fractions=np.random.default_rng(n).dirichlet(np.ones(n))
    )
    expected = rfa.structure(one, **GRIDS).isel(species_i=[0] * n, species_j=[0] * n)
    assert_same(rfa.structure(many, **GRIDS), expected, 1e-6 if n < 4 else 1e-4, ["g"])
    assert_same(rfa.structure(many, q=GRIDS["q"]), expected, 1e-8, ["h_tilde", "g_contact"])
