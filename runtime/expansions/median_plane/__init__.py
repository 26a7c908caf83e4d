"""Fields given by their values on the plane z = 0.

`plane` is the public class. What it expands is a `series`: a `law` or a `measured` map.

A law is checked by `law_warnings`. Its error is estimated by `truncation`, or else by
`continuation`. Both evaluate parts of the law as a `plane_function`.

A map is a `grid`, cleaned by `drift` and `smoothing`, and interpolated by a `patch`. `near_axis`
joins an `axis_polynomial` to that patch, with a `blend`.
"""
