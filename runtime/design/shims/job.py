"""The response of the field to each shim, and the choice among them."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from ...core.checks import Array
from ...core.errors import AccuracyWarning, ConvergenceError, InputError
from ...core.field import Field, Sum, rows_of
from ...numerics.amounts import AmountProblem
from ...numerics.objective import Objective
from ...numerics.selection import select
from ...sources.curved_shim import CurvedShim
from ...sources.shims import Column, RodShim, resized, size_of
from .geometry import with_images
from .limits import Limit

Shims: TypeAlias = dict[int, Column]  # by the numbers of their sites

_PASSES = 40  # in which the responses of thick shims are taken afresh
_SETTLED = 1e-5  # the relative change of the amounts at which those passes end
_IMAGE_TOLERANCE = 1e-7
_DIFFERENCE = 1e-4  # the relative step that gives the slopes of a curved shim


class Slopes(NamedTuple):
    """dBz at each point, by a piece's place, its gap, and its thickness or area."""

    x: Array
    y: Array
    gap: Array
    size: Array


class _Pass(NamedTuple):
    amounts: Array
    cost: float


@dataclass(frozen=True, eq=False)
class Job:
    """The `errors` of Bz at the `points`, and the rules by which shims must cancel them.

    `stock` holds the sizes that can be had, from zero up.
    """

    points: Array
    errors: Array
    objective: Objective
    poles: float | None
    limits: Sequence[Limit]
    stock: Array | None
    max_pieces: int

    def field_of(self, shims: Field) -> Field:
        """With their images in any poles."""
        return with_images(shims, self.poles, _IMAGE_TOLERANCE)

    def errors_with(self, pieces: Iterable[Column]) -> Array:
        return self.errors + self._bz(Sum(pieces))

    def choose(self, sites: Shims) -> Shims:
        """The pieces, each a share of its site."""
        amounts = self._settled_amounts(list(sites.values()))
        return {
            number: _share_of(site, amount)
            for (number, site), amount in zip(sites.items(), amounts, strict=True)
            if amount
        }

    def slopes(self, piece: Column) -> Slopes:
        field = self.field_of(piece)
        gradient = field.gradient(self.points)
        if isinstance(piece, CurvedShim):  # a quadrature, with no generated derivatives
            gap_step = _DIFFERENCE * min(piece.gap, piece.height)
            size_step = _DIFFERENCE * size_of(piece)
            by_gap = self._half_difference(piece, 0.0, gap_step) / gap_step
            by_size = self._half_difference(piece, size_step, 0.0) / size_step
        else:
            by_gap = rows_of(field, "by_gap", self.points)[:, 2]
            quantity = "by_area" if isinstance(piece, RodShim) else "by_thickness"
            by_size = rows_of(field, quantity, self.points)[:, 2]
        # To move the piece is to move the points the other way.
        return Slopes(x=-gradient[:, 2, 0], y=-gradient[:, 2, 1], gap=by_gap, size=by_size)

    def _bz(self, shims: Field) -> Array:
        return self.field_of(shims).B(self.points)[:, 2]

    def _half_difference(self, piece: Column, size_step: float, gap_step: float) -> Array:
        more = resized(piece, size_of(piece) + size_step, piece.gap + gap_step)
        less = resized(piece, size_of(piece) - size_step, piece.gap - gap_step)
        return (self._bz(more) - self._bz(less)) / 2

    def _settled_amounts(self, sites: list[Column]) -> Array:
        """The share of each site to use, such that the real pieces keep every limit.

        A thick shim's field is not quite proportional to its thickness. So each pass takes the
        responses afresh at the amounts that it chose, which also makes their cost exact.
        """
        stock = None
        if self.stock is not None:
            stock = [stock_that_fits(self.stock, site) / size_of(site) for site in sites]
        is_thick = np.array([not site.thin for site in sites])
        responses = [self._responses(site, 1.0) for site in sites]
        taken_at = np.ones(len(sites))
        problem = self._problem(responses)
        passes: list[_Pass] = []
        for _ in range(_PASSES):
            amounts = select(problem, stock, self.max_pieces)
            stale = np.flatnonzero(is_thick & (amounts > 0) & (amounts != taken_at))
            for number in stale:
                responses[number] = self._responses(sites[number], amounts[number])
                taken_at[number] = amounts[number]
            if len(stale):
                problem = self._problem(responses)
            passes.append(_Pass(amounts, problem.cost(amounts)))
            best = min(passes, key=lambda one: one.cost)
            if not len(stale) or (best.cost < np.inf and _repeats_itself(passes)):
                break
        else:
            # Where many choices are equally good, the amounts wander but the error is settled.
            is_settled = np.isclose(passes[-1].cost, passes[-2].cost, rtol=0.01, atol=0)
            if best.cost < np.inf and not is_settled:
                warnings.warn(
                    "the thicknesses did not settle, so better ones may exist; use thinner sites",
                    AccuracyWarning,
                    stacklevel=4,
                )
        if best.cost == np.inf:
            raise ConvergenceError(
                "the search ended on pieces that break a limit; relax the limits a little, "
                "or use thinner sites"
            )
        return best.amounts

    def _responses(self, site: Column, amount: float) -> list[Array]:
        """Bz at the points, then the rows of each limit; for this amount, scaled to the whole site."""
        piece = site if amount == 1 else _share_of(site, amount)
        field = self.field_of(piece)
        responses = [field.B(self.points)[:, 2], *(limit.response(field) for limit in self.limits)]
        if not all(np.isfinite(response).all() for response in responses):
            raise InputError(f"a point lies on the site {piece!r}; move one of them")
        return [response / amount for response in responses]

    def _problem(self, responses: list[list[Array]]) -> AmountProblem:
        """From the `_responses` of each site."""
        bz, *of_limits = (np.array(by_site).T for by_site in zip(*responses, strict=True))
        # A reversed field must pose the very same problem, or ties would be broken differently.
        first_site = bz[:, 0]
        sign = np.sign(first_site[np.abs(first_site).argmax()]) or 1.0
        limits = {
            limit.name: limit.inequalities(rows, sign)
            for limit, rows in zip(self.limits, of_limits, strict=True)
        }
        return AmountProblem(sign * bz, sign * self.errors, limits, self.objective)


def stock_that_fits(stock: Array, site: Column) -> Array:
    return stock[stock <= size_of(site) * (1 + 1e-12)]


def _share_of(site: Column, amount: float) -> Column:
    return resized(site, amount * size_of(site))


def _repeats_itself(passes: list[_Pass]) -> bool:
    """A choice among stock sizes or sites may alternate, so the repeat of any pass is an end."""
    *earlier, last = passes
    closeness = _SETTLED * last.amounts.max()
    return any(np.abs(last.amounts - one.amounts).max() <= closeness for one in earlier)
