"""Kernels for a law that a user types."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from ..derivation import SARKISYAN
from ..kernel import POINTS, Case, Kernel, Quantity, scalar
from ..parser import FormulaError, parse
from ..steps import Steps
from .assembly import FORMULA, Expansion, Jet, Output, polar_frame, results, term_count, turn
from .axis import smooth_form
from .explicit import ClosedForm, TooLarge
from .recurrence import phi, r, x, y
from .taylor import ray_jets

_CLOSED_FORM_TERMS = 60  # in one derivative; past this, Taylor arithmetic is cheaper and steadier
_MAX_WORK = 250_000  # operations in the law, times the square of the order


def read_law(text: str) -> sp.Expr:
    """A law in (r, phi) or in (x, y). Every other name is a parameter."""
    law = parse(text, {"r": r})
    names = {symbol.name for symbol in law.free_symbols}
    if "z" in names:
        raise FormulaError("a law gives Bz on the plane z = 0, so it cannot contain z; remove it")
    if names & {"r", "phi"} and names & {"x", "y"}:
        raise FormulaError("the law mixes r, phi with x, y; write it in one pair of coordinates")
    return law


def parameters_of(law: sp.Expr) -> list[sp.Symbol]:
    """In alphabetical order, whatever their case."""
    symbols = law.free_symbols - {r, phi, x, y}
    return sorted(symbols, key=lambda symbol: (symbol.name.casefold(), symbol.name))


def with_structure(law: sp.Expr, values: Mapping[str, float]) -> sp.Expr:
    """Insert whole exponents and harmonic numbers, on which smoothness on the axis depends."""
    places = [power.exp for power in law.atoms(sp.Pow)]
    places += [wave.args[0].diff(phi) for wave in law.atoms(sp.cos, sp.sin)]
    structural = {symbol for place in places for symbol in place.free_symbols}
    whole = {
        symbol: sp.Integer(values[symbol.name])
        for symbol in structural & set(parameters_of(law))
        if float(values[symbol.name]).is_integer() and abs(values[symbol.name]) <= 200
    }
    return law.xreplace(whole)


@dataclass(frozen=True)
class _Regime:
    name: str
    expansion: Expansion
    polar: bool  # whether its vectors are in the polar frame
    condition: sp.Basic = sp.true


class LawSeries:
    """The series of one law at one point, in each regime that the law needs."""

    def __init__(self, law: sp.Expr, order: int, cylindrical: bool) -> None:
        if (sp.count_ops(law) + 1) * order**2 > _MAX_WORK:
            raise FormulaError(f"the law is too long for order {order}; lower the order")
        self.law, self.order, self.steps = law, order, Steps()
        steps = self.steps
        if cylindrical:
            self.variables = [
                scalar("r", "m", "the distance from the axis"),
                scalar("phi", "rad", "the azimuth"),
                scalar("z", "m", "the height above the plane"),
            ]
            radius, angle, self._z = (variable.value for variable in self.variables)
            self.frame = turn(
                steps.let("cos_phi", sp.cos(angle)), steps.let("sin_phi", sp.sin(angle))
            )
            across = (
                steps.let("x", radius * self.frame[0, 0]),
                steps.let("y", radius * self.frame[1, 0]),
            )
        else:
            self.variables = [POINTS]
            across, self._z = POINTS.symbols[:2], POINTS.symbols[2]
            radius, self.frame = polar_frame(steps, *across)
            angle = steps.let("phi", sp.atan2(across[1], across[0]))
        self._place = {x: across[0], y: across[1], r: radius, phi: angle}
        self.smooth = True
        self.regimes = self._regimes()

    def _regimes(self) -> list[_Regime]:
        law, place = self.law, self._place
        if law.has(x, y) and (polar := _with_radius(law)).has(r):
            law = polar.xreplace({x: r * sp.cos(phi), y: r * sp.sin(phi)})
        is_polar = not law.has(x, y)
        closed, singular = self._closed_jets(law)
        if closed and not singular:
            self.smooth = not any(
                power.base == r for power in law.atoms(sp.Pow) if not power.exp.is_Integer
            )
            return [self._regime("closed_form", closed, is_polar)]
        square = self.steps.hold(place[r] ** 2)
        smooth = smooth_form(self.steps, law, square, self.order)
        self.smooth = smooth is not None
        regimes = []
        if smooth:
            jets = self._ray_jets(smooth.law, place[x], place[y])
            if smooth.condition is sp.true:
                return [self._regime("rays", jets, False)]
            regimes = [self._regime("near_axis", jets, False, smooth.condition)]
        if closed:
            return [*regimes, self._regime("closed_form", closed, True)]
        # In the polar frame of the point itself, no ray meets the cut of phi.
        local = law.xreplace({r: sp.sqrt(x**2 + y**2), phi: place[phi] + sp.atan(y / x)})
        return [*regimes, self._regime("rays", self._ray_jets(local, place[r], sp.S.Zero), True)]

    def _regime(
        self, name: str, jets: Sequence[Jet], polar: bool, condition: sp.Basic = sp.true
    ) -> _Regime:
        return _Regime(name, Expansion(self.steps, self._z, jets), polar, condition)

    def _ray_jets(self, law: sp.Expr, *centre: sp.Expr) -> list[Jet]:
        return ray_jets(self.steps, law, centre, term_count(self.order) + 1)

    def _closed_jets(self, law: sp.Expr) -> tuple[list[Jet], bool]:
        """The jets if they are short, and whether they divide by r."""
        try:
            form = ClosedForm(law, _CLOSED_FORM_TERMS)
            jets = [form.calculus.jet(form.law)]
            while len(jets) <= term_count(self.order):
                jets.append(form.calculus.jet(jets[-1][3] + jets[-1][5]))
        except TooLarge:
            return [], True
        names = {block: self.steps.hold(block.xreplace(self._place)) for block in form.blocks}
        values: list[Jet] = [[self.steps.hold(form.expression(e, names)) for e in j] for j in jets]
        singular = law.has(r, phi) and any(form.divides_by_radius(e) for j in jets for e in j)
        return values, singular

    def centre(self, values: Sequence[sp.Expr]) -> list[Case]:
        """A law that is singular on the axis may still have a value at the origin."""
        origin = sp.Eq(self._place[r], 0) & sp.Eq(self._z, 0)
        return [] if self.smooth else [Case("origin", values, origin)]

    @property
    def value(self) -> sp.Expr:
        """The law at the point."""
        return self.law.xreplace(self._place)

    def kernel(self, name: str, what: str, outputs: list[Quantity], cases: list[Case]) -> Kernel:
        return Kernel(
            name=name,
            summary=f"The {what} off a median plane, to order {self.order}.",
            formula=f"F = {sp.sstr(self.law)}\n{FORMULA}",
            origin=SARKISYAN,
            variables=self.variables,
            parameters=[scalar(s.name, "", "a parameter of F") for s in parameters_of(self.law)],
            results=outputs,
            steps=self.steps,
            cases=cases,
        )


def _with_radius(law: sp.Expr) -> sp.Expr:
    """Recognise sqrt(x**2 + y**2), whose derivatives are singular on the axis."""
    return law.replace(
        lambda node: node.is_Pow and node.base == x**2 + y**2 and not node.exp.is_Integer,
        lambda node: r ** (2 * node.exp),
    )


def cartesian_kernels(series: LawSeries) -> list[Kernel]:
    """`expansion` and `gradient`, as for a generic median plane."""
    kernels = []
    outputs: list[Output] = ["expansion", "gradient"]
    for output in outputs:
        at_origin = [0, 0, series.value, 0, abs(series.value), *[0] * term_count(series.order)]
        cases = series.centre(at_origin) if output == "expansion" else []
        for regime in series.regimes:
            values = regime.expansion.cartesian(output, series.frame if regime.polar else sp.eye(3))
            cases.append(Case(regime.name, values, regime.condition))
        kernels.append(series.kernel(output, output, results(output, series.order), cases))
    return kernels


def cylindrical_kernels(law: sp.Expr, order: int) -> list[Kernel]:
    """`field` and `potential` as functions of (r, phi, z)."""
    series = LawSeries(law, order, cylindrical=True)
    fields, potentials = series.centre([0, 0, series.value]), series.centre([0])
    for regime in series.regimes:
        field = regime.expansion.field()
        values = list(field if regime.polar else series.frame.T * field)
        fields.append(Case(regime.name, values, regime.condition))
        potentials.append(Case(regime.name, [regime.expansion.potential()], regime.condition))
    components = [Quantity(f"B{axis}", "T", f"B along {axis}") for axis in ("r", "phi", "z")]
    potential = Quantity("potential", "T m", "B is minus its gradient, so this is -P")
    return [
        series.kernel("field", "field", components, fields),
        series.kernel("potential", "scalar potential", [potential], potentials),
    ]
