"""Kernels for a law that a user types."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ..derivation import SARKISYAN
from ..kernel import POINTS, Case, Kernel, Quantity, scalar
from ..parser import FormulaError, parse
from ..primitives import Where
from ..steps import Steps
from .assembly import FORMULA, Expansion, Jet, polar_frame, results, term_count, turn
from .axis import SmoothForm, flat_form, smooth_form
from .explicit import ClosedForm, TooLarge
from .guarded import Guarded, magnitude
from .lookout import Lookout
from .powers import HIGHEST_PLAIN, is_high, regrouped, varies
from .ranges import amplitude, in_range
from .recurrence import phi, r, x, y
from .removable import removable_form
from .separable import separated
from .taylor import Taylor, ray_jets

_CLOSED_FORM_TERMS = 60  # in one derivative; past this, Taylor arithmetic is cheaper and steadier
_CLOSED_FORM_DEGREE = 50  # of one factor; past this it may overflow by itself
_MAX_WORK = 250_000  # operations in the law, times the square of the order
_FEWEST_TERMS = 4  # that show a trend, for the estimate of the error
_SHORTEST_UNIT = 1e-9  # m
_NEAR_AXIS = 4  # heights; nearer than this, polar derivatives lose digits
_FLATNESS = 1e-3  # of the amplitude; a cone on the axis that is larger is taken at its word
_STRONGEST = 10  # T; a larger amplitude only shows that the law was not written to have one


def read_law(text: str) -> sp.Expr:
    """A law in (r, phi) or in (x, y). Every other name is a parameter."""
    law = parse(text, {"r": r}, large_coefficients=True)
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
    """Insert zeros, and whole exponents and harmonic numbers, on which smoothness depends."""
    places = [power.exp for power in law.atoms(sp.Pow)]
    places += [wave.args[0].diff(phi) for wave in law.atoms(sp.cos, sp.sin)]
    structural = {symbol for place in places for symbol in place.free_symbols}
    # A number as an exponent multiplies brackets out, and only high powers are gathered again.
    safe = safe_degree(values.values())
    whole = {}
    for symbol in structural & set(parameters_of(law)):
        value = values[symbol.name]
        if float(value).is_integer() and (abs(value) <= safe or HIGHEST_PLAIN < abs(value) <= 200):
            whole[symbol] = sp.Integer(value)
    law = law.xreplace(whole)
    reduced = law.xreplace({s: sp.S.Zero for s in parameters_of(law) if values[s.name] == 0})
    return law if reduced.has(sp.zoo, sp.nan) else reduced


def safe_degree(values: Iterable[float]) -> int:
    """The highest power to which a closed form may raise any of these, and not overflow."""
    decades = max((abs(math.log10(abs(value))) for value in values if value), default=0)
    return min(_CLOSED_FORM_DEGREE, int(280 / max(decades, 1)))


def in_own_chart(law: sp.Expr) -> sp.Expr:
    """A law in x and y that spells out a radius or the azimuth is polar, axis and all."""

    def is_radius(node: sp.Expr) -> bool:
        """Such as sqrt(x**2 + y**2), or its elliptical and squarer kin."""
        if not (node.is_Pow and not node.exp.is_Integer and node.base.has(x) and node.base.has(y)):
            return False
        stretched = sp.factor_terms(node.base.xreplace({x: r * x, y: r * y}))
        return bool(stretched.as_independent(r, as_Add=False)[1].as_base_exp()[0] == r)

    def radius(node: sp.Expr) -> sp.Expr:
        stretched = sp.factor_terms(node.base.xreplace({x: r * x, y: r * y}))
        shape, power = stretched.as_independent(r, as_Add=False)
        shape = shape.xreplace({x**2 + y**2: 1, x: sp.cos(phi), y: sp.sin(phi)})
        _, degree = power.as_base_exp()
        return (shape ** (1 / degree) * r) ** (degree * node.exp)

    polar = law.replace(is_radius, radius).xreplace({sp.atan2(y, x): phi})
    if not polar.has(r, phi):
        return law
    return polar.xreplace({x**2 + y**2: r**2, x: r * sp.cos(phi), y: r * sp.sin(phi)})


@dataclass(frozen=True)
class _Regime:
    name: str
    expansion: Expansion
    polar: bool  # whether its vectors are in the polar frame
    condition: sp.Basic = sp.true
    misfit: sp.Expr = -sp.S.One  # how far the law is from one that stands in for it, if any does


class LawSeries:
    """The series of one law at one point, in each regime that the law needs.

    In Cartesian coordinates phi runs for one turn from `half_turns` pi, and terms past the order
    are computed too, for the estimate of the error. In cylindrical ones phi is taken as given.
    `degree` is the `safe_degree` of the parameters, if their values are known.
    """

    def __init__(
        self,
        law: sp.Expr,
        order: int,
        cylindrical: bool,
        half_turns: int = -1,
        degree: int = _CLOSED_FORM_DEGREE,
    ) -> None:
        if (sp.count_ops(law) + 1) * order**2 > _MAX_WORK:
            raise FormulaError(f"the law is too long for order {order}; lower the order")
        self.law = law
        self.order = order
        self._degree = degree
        self.steps = steps = Steps()
        self.terms = term_count(order)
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
            self.terms = max(self.terms + 1, _FEWEST_TERMS)
            self.variables = [POINTS]
            across = POINTS.symbols[:2]
            self._z = POINTS.symbols[2]
            radius, self.frame = polar_frame(steps, *across)
            angle = steps.let("phi", sp.atan2(across[1], across[0]))
            if side := half_turns + 1:
                angle = steps.let("phi", Where(side * angle < 0, angle + 2 * sp.pi * side, angle))
        self._place = {x: across[0], y: across[1], r: radius, phi: angle}
        # Taylor coefficients in units of the height are the size of the terms, whatever the scale.
        self._unit = steps.let("unit", sp.Max(abs(self._z), _SHORTEST_UNIT))
        self._charted = in_own_chart(law)
        self._ranged = in_range(self._charted)
        self.smooth = True  # on the axis
        self.ends = False  # within the terms that are computed
        self.regimes = self._regimes()

    def _regimes(self) -> list[_Regime]:
        law = self._charted
        polar = not law.has(x, y)
        products = separated(regrouped(law))
        removed = [] if polar else self._removable_regimes()
        form, jets = self._closed_form()
        singular = law.has(r, phi) and any(ClosedForm.divides_by_radius(e) for j in jets for e in j)
        self.ends = bool(jets) and not jets[-1][0]
        if form and not singular and (polar or self.ends or not products):
            powers = law.atoms(sp.Pow)
            self.smooth = not any(p.base == r and not p.exp.is_Integer for p in powers)
            return [*removed, self._closed_regime(form, jets, polar)]

        regimes = self._axis_regimes(cheap_elsewhere=bool(products)) if polar else removed
        if regimes and regimes[-1].condition is sp.true:
            return regimes
        if form and (self.ends or not products):
            return [*regimes, self._closed_regime(form, jets, polar)]
        if products:
            split = products.jets(self.steps, self._place, self.terms, self._unit)
            return [*regimes, _Regime("products", self._expansion(split, self._unit), polar)]
        if not polar:
            return [*regimes, _Regime("rays", self._cartesian(law), False)]
        # In the polar frame of the point itself, no ray meets the cut of phi.
        chart = {r: sp.sqrt(x**2 + y**2), phi: self._place[phi] + sp.atan(y / x)}
        rays = self._rays(self._ranged.xreplace(chart), self._place[r], sp.S.Zero)
        return [*regimes, _Regime("rays", rays, True)]

    def _axis_regimes(self, cheap_elsewhere: bool) -> list[_Regime]:
        """A form of a polar law that does not divide by r, if there is one."""
        place = self._place
        square = self.steps.intermediate(place[r] ** 2)
        if smooth := smooth_form(self.steps, self._charted, square, self.order):
            condition = smooth.condition
            if condition is sp.true and cheap_elsewhere:
                condition = place[r] <= _NEAR_AXIS * self._unit
            rays = self._rays(in_range(smooth.law), place[x], place[y])
            return [
                _Regime("rays" if condition is sp.true else "near_axis", rays, False, condition)
            ]
        self.smooth = False
        flat = flat_form(self.steps, self._charted, square, self.order)
        if not flat:
            return []
        # The series at a height z draws on the plane to a distance |z|, so compare the two there.
        stand_in = in_range(flat.law)
        radius = self.steps.intermediate(place[r] + self._unit)
        angles = [place[phi] + n for n in ((0, 1, sp.sqrt(5)) if self._charted.has(phi) else (0,))]
        probes = [self._polar_place(radius, angle) for angle in angles]
        misses = [abs(self.at(self._ranged, p) - self.at(stand_in, p)) for p in probes]
        misfit = self.steps.let("misfit", sp.Add(*misses))
        close = misfit <= _FLATNESS * (self.amplitude(probes[-1]) + abs(self.at(stand_in)))
        condition = sp.And(place[r] <= self._unit, flat.condition, close)
        rays = self._rays(stand_in, place[x], place[y])
        return [_Regime("flat_axis", rays, False, condition, misfit)]

    def _removable_regimes(self) -> list[_Regime]:
        """Forms of a Cartesian law for where it divides zero by zero: both lines, and then each."""
        forms = {"": SmoothForm(self._charted, sp.true)}
        for c in (x, y):
            for name, known in list(forms.items()):
                if form := removable_form(self.steps, known.law, c, self._place[c], self.order):
                    forms[f"{name}{c}"] = SmoothForm(form.law, form.condition & known.condition)
        return [
            _Regime(f"small_{name}", self._cartesian(form.law), False, form.condition)
            for name, form in reversed(forms.items())
            if name
        ]

    def _cartesian(self, law: sp.Expr) -> Expansion:
        if (products := separated(regrouped(law))) and not products.polar:
            jets = products.jets(self.steps, self._place, self.terms, self._unit)
            return self._expansion(jets, self._unit)
        return self._rays(in_range(law), self._place[x], self._place[y])

    def _polar_place(self, radius: sp.Expr, angle: sp.Expr) -> dict[sp.Symbol, sp.Expr]:
        return {r: radius, phi: angle, x: radius * sp.cos(angle), y: radius * sp.sin(angle)}

    def _expansion(self, jets: Sequence[Jet], unit: sp.Expr = sp.S.One) -> Expansion:
        return Expansion(self.steps, self._z, jets, [sp.S.One] * term_count(self.order), unit)

    def _rays(self, law: sp.Expr, *centre: sp.Expr) -> Expansion:
        jets = ray_jets(self.steps, law, centre, self.terms, self._unit)
        return self._expansion(jets, self._unit)

    def _closed_form(self) -> tuple[ClosedForm | None, list[list[Any]]]:
        """The law's ring and its jets, if they are short and can neither overflow nor cancel."""
        law = self._ranged
        if law.has(Guarded, sp.tanh) or any(map(_is_awkward, law.atoms(sp.Pow))):
            return None, []
        try:
            form = ClosedForm(law, _CLOSED_FORM_TERMS)
            jets = [form.calculus.jet(form.law)]
            while len(jets) < self.terms:
                jets.append(form.calculus.jet(jets[-1][3] + jets[-1][5]))
        except TooLarge:
            return None, []
        degrees = (abs(n) for element in jets[-1] for powers in element for n in powers)
        return (form, jets) if max(degrees, default=0) <= self._degree else (None, [])

    def _closed_regime(self, form: ClosedForm, jets: list[list[Any]], polar: bool) -> _Regime:
        hold = self.steps.intermediate
        names = {block: hold(block.xreplace(self._place)) for block in form.blocks}
        values = [[hold(form.expression(element, names)) for element in jet] for jet in jets]
        return _Regime("closed_form", self._expansion(values), polar)

    def at(self, function: sp.Expr, place: Mapping[sp.Symbol, sp.Expr] | None = None) -> sp.Expr:
        """A function of the place, by default at the point itself."""
        coordinates = {symbol: [value] for symbol, value in (place or self._place).items()}
        return Taylor(self.steps, coordinates).value(function)

    def with_origin(self, cases: list[Case], values: Sequence[sp.Expr]) -> list[Case]:
        """A law that is singular on the axis may still have a value at the origin."""
        if self.smooth:
            return cases
        origin = sp.Eq(self._place[r], 0) & sp.Eq(self._z, 0)
        return [*cases[:-1], Case("origin", values, origin), cases[-1]]

    @property
    def value(self) -> sp.Expr:
        """The law at the point."""
        return self.at(self._ranged)

    def amplitude(self, place: Mapping[sp.Symbol, sp.Expr] | None = None) -> sp.Expr:
        """How large the law would be there if its fringes had not decayed."""
        size = self.at(amplitude(self._charted), place)
        return self.steps.let("amplitude", Where(size < _STRONGEST, size, _STRONGEST))

    @property
    def hidden(self) -> sp.Expr:
        """One where the first terms may say nothing of the rest, and zero elsewhere."""
        lookout = Lookout(self.steps, self._charted, self._place, abs(self._z))
        signs = lookout.kinks() + ([] if self.ends else lookout.flat_tops())
        return Where(sp.Or(*signs), 1, 0)

    def kernel(self, name: str, what: str, outputs: list[Quantity], cases: list[Case]) -> Kernel:
        return Kernel(
            name=name,
            summary=f"The {what} off a median plane, to order {self.order}.",
            formula=f"F = {sp.sstr(self.law)}\n{FORMULA}",
            origin=SARKISYAN,
            variables=self.variables,
            parameters=_parameters(self.law),
            results=outputs,
            steps=self.steps,
            cases=cases,
        )


def _parameters(law: sp.Expr) -> list[Quantity]:
    return [scalar(symbol.name, "", "a parameter of F") for symbol in parameters_of(law)]


def _is_awkward(power: sp.Expr) -> bool:
    """A closed form would divide this power by its base, or split it into parts that overflow."""
    fractional = power.exp.is_number and not power.exp.is_Integer and power.exp > 2
    return is_high(power) or bool(fractional and varies(power))


def cartesian_kernels(series: LawSeries) -> list[Kernel]:
    """`expansion` and `gradient`, as for a generic median plane, with clues to the error."""
    field, potential, _ = results("expansion", series.order)
    outputs = [
        field,
        potential,
        Quantity("terms", "T", "the size of each term, kept or omitted", (series.terms,)),
        Quantity("amplitude", "T", "the size of the law, had its fringes not decayed"),
        Quantity("hidden", "", "one near a kink, or near a zero of high order"),
        Quantity("misfit", "T", "how far the law is from its stand-in; negative without one"),
    ]
    clues = [series.amplitude(), series.hidden]
    expansions = []
    gradients = []
    for regime in series.regimes:
        frame = series.frame if regime.polar else sp.eye(3)
        values = [*regime.expansion.cartesian("expansion", frame), *clues, regime.misfit]
        expansions.append(Case(regime.name, values, regime.condition))
        slopes = regime.expansion.cartesian("gradient", frame)
        gradients.append(Case(regime.name, slopes, regime.condition))
    sizes = [abs(series.value), *[0] * (series.terms - 1)]
    expansions = series.with_origin(expansions, [0, 0, series.value, 0, *sizes, *clues, -1])
    return [
        series.kernel("expansion", "expansion", outputs, expansions),
        series.kernel("gradient", "gradient", results("gradient", series.order), gradients),
    ]


def value_kernel(function: sp.Expr) -> Kernel:
    """A function of the place and of parameters, in a form that continues to complex places."""
    steps = Steps()
    place = {symbol: scalar(symbol.name, "", "a coordinate") for symbol in (x, y, r, phi)}
    taylor = Taylor(steps, {symbol: [quantity.value] for symbol, quantity in place.items()})
    value = taylor.value(in_range(function.replace(sp.Abs, magnitude)))
    return Kernel(
        name="value",
        summary="A function on the median plane.",
        formula=sp.sstr(function),
        origin="the user",
        variables=list(place.values()),
        parameters=_parameters(function),
        results=[Quantity("value", "", "as the formula gives it")],
        steps=steps,
        cases=[Case("anywhere", [value])],
    )


def cylindrical_kernels(law: sp.Expr, order: int) -> list[Kernel]:
    """`field` and `potential` as functions of (r, phi, z)."""
    series = LawSeries(law, order, cylindrical=True)
    fields = []
    potentials = []
    for regime in series.regimes:
        field = regime.expansion.field()
        values = list(field if regime.polar else series.frame.T * field)
        fields.append(Case(regime.name, values, regime.condition))
        potentials.append(Case(regime.name, [regime.expansion.potential()], regime.condition))
    fields = series.with_origin(fields, [0, 0, series.value])
    potentials = series.with_origin(potentials, [0])
    components = [Quantity(f"B{axis}", "T", f"B along {axis}") for axis in ("r", "phi", "z")]
    potential = Quantity("potential", "T m", "B is minus its gradient, so this is -P")
    return [
        series.kernel("field", "field", components, fields),
        series.kernel("potential", "scalar potential", [potential], potentials),
    ]
