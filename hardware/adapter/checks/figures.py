"""Prints what a check measured, for docs/internals/adapter-design.md."""

from collections.abc import Iterable


def span(what: str, values: Iterable[float], unit: str) -> tuple[float, float]:
    """Prints the least and the most of `values`, and returns them."""
    ordered = sorted(values)
    print(f"{what}: {ordered[0]:.4g} to {ordered[-1]:.4g} {unit}", flush=True)
    return ordered[0], ordered[-1]
