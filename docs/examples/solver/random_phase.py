"""A provider with `solve`: the random-phase approximation, c = c of the hard cores - βu."""

import numpy as np
import pluggy

import rfa_plugin as rfa


class RandomPhase:
    name = "random-phase"
    description = "Weak shells as a perturbation of Percus-Yevick hard spheres"
    version = "1.0"

    def why_not(self, mixture):
        u = mixture.potential
        if u.is_sticky or not u.is_additive or np.isinf(u.shell_energy).any():
            return "it needs additive spheres with finite shells"
        return None

    def solve(self, mixture, nodes=32):
        return Perturbed(mixture, nodes)

    def compute(self, mixture, r=None, q=None, **options):
        return rfa.structure(mixture, self, r=r, q=q, **options)


class Perturbed(rfa.Solution):
    def __init__(self, mixture, nodes):
        super().__init__(mixture)
        self.cores = rfa.providers()["py-ahs"].solve(mixture)
        x, weights = np.polynomial.legendre.leggauss(nodes)
        core, reach = self.potential.core[..., None], self.potential.reach[..., None]
        self.r = core + (reach - core) * (x + 1) / 2
        self.terms = (
            2 * np.pi * (reach - core) * weights * self.r**2 * self.potential.energy(self.r)
        )

    def h_tilde(self, q):
        waves = np.sinc(self.r[..., None] * q / np.pi)
        u = np.einsum("ijk,ijkq->qij", self.terms, waves)
        rho, eye = self.mixture.number_density * self.mixture.mole_fractions, np.eye(len(self.r))
        hard = self.cores.h_tilde(q).transpose(2, 0, 1)
        c = np.linalg.solve(eye + hard * rho, hard) - u
        if (np.linalg.det(eye - c * rho) <= 0).any():
            raise rfa.NoSolutionError("The random-phase approximation is past its spinodal.")
        return np.linalg.solve(eye - c * rho, c).transpose(1, 2, 0)


@pluggy.HookimplMarker("liquid_structure")
def structure_providers():
    return [RandomPhase()]
