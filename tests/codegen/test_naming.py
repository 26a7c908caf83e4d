"""Generated Python reads as the derivation does, and a derived name tells the truth."""

import numpy as np
import pytest
import sympy as sp
from measures import load

from magforge.codegen.render import Module, standalone
from magforge.symbolic.kernel import Case, Kernel, Quantity, scalar
from magforge.symbolic.steps import Steps

PLACE = [scalar("x", "m", "along"), scalar("y", "m", "across")]
RADIUS = scalar("radius", "m", "of the ring")
x, y, radius = (argument.value for argument in [*PLACE, RADIUS])


def printed(steps, *cases, target="numpy"):
    results = [Quantity("values", "", "many", (len(cases[0].values),))]
    kernel = Kernel("f", "A test.", "f", "none", PLACE, [RADIUS], results, steps, cases)
    return standalone(Module("printed", "A test.", [kernel]), target)


def twice_used(steps, value):
    """So that it must have a name."""
    step = steps.intermediate(value)
    return [sp.erf(step), sp.erfc(step)]


@pytest.mark.parametrize(
    ("target", "comment"),
    [("numpy", "# from the axis"), ("c", "/* from the axis */"), ("fortran", "! from the axis")],
)
def test_a_step_keeps_its_name_under_its_note(target, comment):
    steps = Steps()
    distance = steps.let("distance", sp.sqrt(x**2 + y**2), "from the axis")
    lines = printed(steps, Case("anywhere", [distance / radius]), target=target).splitlines()
    below = lines[[line.strip() for line in lines].index(comment) + 1]
    assert "distance = sqrt(x * x + y * y)" in below


def test_a_note_cannot_become_code(write):
    steps = Steps()
    total = steps.let("total", x + y, 'a\nraise SystemExit """ \\')
    assert load(write("noted.py", printed(steps, Case("anywhere", [total])))).f(1, 2, 0) == [3]


@pytest.mark.parametrize(
    ("value", "line"),
    [
        (x**2, "x_squared = x * x"),
        (x**3, "x_cubed = x * x * x"),
        (1 / x, "inverse_x = 1.0 / x"),
        (x - y, "x_minus_y = x - y"),
        (1 - y, "one_minus_y = 1.0 - y"),
        (y / x**2, "y_over_x_squared = y / (x * x)"),
        (sp.sqrt(x), "sqrt_x = sqrt(x)"),
        (2 * x, "twice_x = 2.0 * x"),
        (x * radius**2, "radius_squared = radius * radius"),
        (x * sp.erf(radius + 1), "radius_term = erf(radius + 1.0)"),
        # x_plus_y_squared and sqrt_x_plus_y would be read as other things.
        ((x + y) ** 2, "t0 = x_plus_y * x_plus_y"),
        (sp.sqrt(x + y), "t0 = sqrt(x + y)"),
    ],
)
def test_derived_names(value, line):
    steps = Steps()
    assert f"    {line}\n" in printed(steps, Case("anywhere", twice_used(steps, value)))


def test_derivatives_are_named_after_their_step():
    steps = Steps()
    wave = steps.let("wave", sp.sin(x * y))
    slope = steps.diff(wave, x)
    values = [*twice_used(steps, slope), *twice_used(steps, steps.diff(slope, y))]
    text = printed(steps, Case("anywhere", values))
    assert "    d_wave_dx = y * " in text and "    d2_wave_dx_dy = " in text


def test_the_public_function_says_which_regime_is_used_where(write):
    steps = Steps()
    r2 = steps.let("r2", x**2 + y**2)
    inside = Case("inside", [r2], r2 < steps.intermediate(radius**2))
    text = printed(steps, inside, Case("outside", [radius**4 / r2]))
    assert "# where r2 < radius**2:\n            f_inside," in text
    module = load(write("regimes.py", text))
    assert module.f([1, 4], 0, 2).tolist() == [[1], [1]]
    assert module.f_outside(x=1.0, y=0.0, **module.f_constants(radius=2.0)) == [16]


def test_named_arrays_are_freed_once_they_are_dead(write):
    steps = Steps()
    value = x
    for count in range(30):
        value = steps.let(f"cosine_{count}", sp.cos(value))
    text = printed(steps, Case("anywhere", [value]))
    assert "    del cosine_0, cosine_1, " in text
    fixed_point = 0.7390851332
    np.testing.assert_allclose(load(write("freed.py", text)).f(0.7, 0, 0), fixed_point, rtol=1e-6)
