"""Every public function and method passes numpydoc's validation."""

import inspect

import pytest
from numpydoc.validate import validate

import evtlearn as evt

# https://numpydoc.readthedocs.io/en/latest/validation.html explains the codes.
ALWAYS = {"GL06", "GL07", "GL08", "SS01", "SS03", "SS06"}
ALWAYS |= {"PR01", "PR02", "PR03", "PR04", "PR07", "PR10", "RT01", "RT03"}
FUNCTIONS_ONLY = {"SA01", "EX01"}


def public_callables():
    """Map each function, and each method where it is defined, to the checks that apply to it."""
    found = {}
    for module in (evt, evt.datasets, evt.simulate, evt.exercises, evt.plots):
        for item in (getattr(module, name) for name in module.__all__):
            if inspect.isfunction(item):
                found[f"{item.__module__}.{item.__qualname__}"] = ALWAYS | FUNCTIONS_ONLY
            elif inspect.isclass(item):
                for name, method in inspect.getmembers(item, inspect.isroutine):
                    module_name = getattr(method, "__module__", None) or ""
                    if module_name.startswith("evtlearn") and not name.startswith("_"):
                        found[f"{module_name}.{method.__qualname__}"] = ALWAYS
    return found


CALLABLES = public_callables()


def test_functions_and_inherited_methods_are_found():
    assert sum(name.endswith((".fit_gev", ".posterior", ".logpdf")) for name in CALLABLES) >= 3


@pytest.mark.parametrize("name", sorted(CALLABLES))
def test_docstring_is_complete(name):
    assert [text for code, text in validate(name)["errors"] if code in CALLABLES[name]] == []
