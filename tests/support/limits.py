"""SciPy's optimisers with lower limits, and nothing else changed."""

import scipy.optimize


def lower_limit(monkeypatch, name, steps):
    original = getattr(scipy.optimize, name)

    def limited(*arguments, **keywords):
        if name == "least_squares":
            keywords["max_nfev"] = steps
        elif name == "brentq":
            keywords["maxiter"] = steps
        else:
            keywords["options"] = keywords.get("options", {}) | {"maxiter": steps}
        return original(*arguments, **keywords)

    monkeypatch.setattr(scipy.optimize, name, limited)
