"""Steady profiles on a grid, without the disease and with it."""

from __future__ import annotations

import numpy as np
from scipy.optimize import root
from scipy.sparse.linalg import splu

from symepi.errors import DerivationError
from symepi.numerics.compiled import Array
from symepi.numerics.structured.grids import Unsettled
from symepi.numerics.structured.operators import factorised
from symepi.numerics.structured.systems import Age, Space, System

_SHARES = (0.1, 1e-3, 1e-6)  # of the population that is infected at each start


def largest(system: System, u: Array) -> Array:
    """For each unknown, the largest size of its state."""
    sizes = np.zeros(system.labels.max() + 1)
    np.maximum.at(sizes, system.labels, np.abs(u))
    return sizes[system.labels]


def _cleared(system: System, u: Array) -> Array:
    """A state that is only what rounding has left of its start is 0."""
    return np.where(largest(system, u) > 1e-18 * np.abs(u).max(), u, 0)


def relaxed(system: Space, u: Array, free: Array, watched: Array | None = None, is_near: bool = False) -> Array:
    """Implicit Euler steps that grow until they are Newton's (Kelley and Keyes 1998). They keep conserved totals.

    A step may not turn a state negative or change the ``watched`` total much, so an unstable state repels.
    """
    u, index = u.copy(), np.flatnonzero(free)
    local = np.abs(system.slopes(system.medium.rates, u).diagonal()[index]).max(initial=0)
    fastest = max(local, 1e-4 * np.abs(system.transport.diagonal()[index]).max(initial=0)) or 1.0
    dt, longest = (1e4 if is_near else 1) / fastest, 1e7 / fastest
    for _ in range(500 * bool(len(index))):
        J = system.jacobian(u)[index][:, index]
        step = np.zeros(len(u))
        step[index] = factorised(system.mass[index][:, index] / dt - J, system.labels[index], False)(
            system.rates(u)[index]
        )
        sizes = largest(system, u) + 1e-12 * np.abs(u).max()
        ratio = (u + step)[watched].sum() / u[watched].sum() if watched is not None else 1
        if not ((u + step >= -1e-9 * sizes).all() and 0.4 < ratio < 2.5):
            dt /= 4
            continue
        u = np.maximum(u + step, 0)
        if dt >= longest and (np.abs(step) <= 1e-8 * sizes).all():
            return _cleared(system, u)
        if watched is not None and u[watched].sum() < 1e-14 * u.sum():
            break
        dt = min(dt * (10 if (np.abs(step) < 0.1 * sizes).all() else 2), longest)
    if len(index):
        raise Unsettled("no steady profile was reached")
    return u


class _Cohorts:
    """With the integrals given, the profile follows from birth onwards, and gives them back: a map to be fixed."""

    def __init__(self, system: Age, u: Array, free: Array) -> None:
        self.system, self.u = system, u * free
        self.states, self.integrals = (
            np.flatnonzero(free & part) for part in (system.labels < system.n, system.labels >= system.n)
        )

    def __call__(self, integrals: Array) -> Array:
        system, u, index = self.system, self.u.copy(), self.states
        u[self.integrals] = integrals
        for _ in range(30):
            step = factorised(-system.jacobian(u)[index][:, index], system.labels, True)(system.rates(u)[index])
            u[index] += step
            if (np.abs(step) <= 1e-10 * (largest(system, u)[index] + 1e-6 * np.abs(u[index]).max())).all():
                self.u = u = _cleared(system, u)
                return (system.rates(u) + u)[self.integrals]
        raise Unsettled("no steady profile was reached")


def renewed(system: Age, u: Array, free: Array, is_near: bool = False) -> tuple[Array, float | None]:
    """The steady profile from the guess ``u``. Where the equations set no scale, also each generation's growth."""
    cohorts = _Cohorts(system, u, free)
    J = np.abs(u[cohorts.integrals])
    J = np.where(J > 0, J, 1.0)
    first = cohorts(J)
    alive = first > 0
    if not alive.any():
        cohorts(first)
        return cohorts.u, None
    is_scaleless = np.allclose(cohorts(2 * J), 2 * first, rtol=1e-8, atol=0) and bool(system.newborn.rows.size)
    size = np.log(J[alive]).mean()

    def gap(logs: Array) -> Array:
        J[:], J[alive] = 0, np.exp(logs)
        found = np.log(cohorts(J)[alive]) - logs
        return found - found.mean() + size - logs.mean() if is_scaleless else found

    logs = np.log(J[alive])
    for _ in range(0 if is_near else 6):
        logs = logs + 0.7 * np.nan_to_num(gap(logs), posinf=0, neginf=0)
    logs = (
        root(
            lambda shift: gap(logs + shift - 1), np.ones(len(logs)), options={"xtol": 1e-11, "factor": 2, "eps": 1e-12}
        ).x
        + logs
        - 1
    )
    if not np.abs(gap(logs)).max() < 1e-8:
        raise Unsettled("no steady profile was reached")
    return cohorts.u, float(np.exp(np.mean(np.log(cohorts(J)[alive]) - logs))) if is_scaleless else None


def carried(old: System, u: Array, new: System) -> Array:
    """A profile on another grid, as a first guess."""
    if isinstance(old, Age) and isinstance(new, Age):
        nodes = [np.interp(new.grid.edges[0], old.grid.edges[0], row) for row in u[: old.nodes].reshape(-1, old.n).T]
        return np.concatenate([np.transpose(nodes).ravel(), u[old.nodes :]])
    return u.reshape(-1, old.n)[old.grid.holding(new.grid.points)].ravel()


def _scaled(system: Age, u: Array, total: float) -> Array:
    """The integrals are of degree 1, as the whole is."""
    return u * total / system.totals(system.in_cells(u)[: system.n]).sum()


def disease_free(system: System, infected: Array) -> tuple[Array, float | None]:
    """It starts from the medium's own guess, which carries any conserved total."""
    medium, free = system.medium, ~infected[system.labels]
    guess = medium.initial(system.varied, system.grid.points)
    guess = np.where(np.isfinite(guess), guess, np.nan)
    for column in guess.T:  # a local balance may be negative where a population is fed from elsewhere
        if not (column >= 0).all():
            column[:] = np.nanmax([*column, 0]) or 1.0
    if isinstance(system, Space):
        u = guess.ravel() * free
        rates, sizes = np.abs(system.rates(u)), abs(system.jacobian(u)) @ u
        return (u if (rates <= 1e-13 * sizes)[free].all() else relaxed(system, u, free)), None
    assert isinstance(system, Age)
    start = np.concatenate([np.ones(system.nodes), np.ones(medium.integrals)])
    u, growth = renewed(system, start, free)
    if not u.any():
        raise DerivationError(
            "the only disease-free state is the empty population",
            "Give the births under newborn.",
            medium.places["axes"],
        )
    return (u if growth is None else u * _share(system, u, guess, free)), growth


def _share(system: Age, u: Array, start: Array, free: Array) -> float:
    """What is conserved is the total reproductive value (Fisher 1930), and not the count of heads."""
    index, healthy = np.flatnonzero(free), free[: system.n]
    M, J = (matrix.tocsr()[index][:, index].T for matrix in (system.mass, system.jacobian(u) + system.births(u)))
    solve, value = splu((1e-3 / np.ptp(system.grid.edges[0]) * M - J).tocsc()).solve, np.ones(len(index))
    for _ in range(8):
        value = solve(M @ value)
        value /= np.abs(value).max()
    totals = system.totals(start.T)
    cells = np.pad(start * healthy * totals.sum() / totals[healthy].sum(), ((0, 0), (0, system.medium.integrals)))
    return value @ (system.to_rows @ cells.ravel())[index] / (value @ (system.mass @ u)[index])


def endemic(
    system: System, rest: Array, mode: Array, infected: Array, guess: Array | None, renewal: float | None
) -> Array:
    """``rest`` is the disease-free profile, and ``mode`` the shape in which infection first grows."""
    is_infected, everything = infected[system.labels], np.ones(len(rest), bool)
    failure = Unsettled("no endemic profile was reached")
    for share in (*[0.0] * (guess is not None), *_SHARES):
        u = guess if guess is not None and not share else rest * (1 - share) + mode * share * rest.sum() / mode.sum()
        try:
            if isinstance(system, Space):
                return relaxed(
                    system, u + 1e-12 * is_infected * u[is_infected].mean(), everything, is_infected, not share
                )
            assert isinstance(system, Age)
            u, growth = renewed(system, u, everything, not share)
            if growth is not None and abs(growth - (renewal or 1)) > 1e-6:
                raise Unsettled("with the disease the population grows or shrinks for ever")
            if u[is_infected].sum() > 1e-12 * u.sum():
                return (
                    u if growth is None else _scaled(system, u, system.totals(system.in_cells(rest)[: system.n]).sum())
                )
        except Unsettled as error:
            failure = error
    raise failure
