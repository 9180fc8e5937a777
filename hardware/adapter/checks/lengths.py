"""Trace lengths, pad to pad, in millimetres."""

import pcbnew

from . import layout, pinouts
from .circuit import Pin


def _between(board: pcbnew.BOARD, start: Pin, end: Pin) -> float:
    return layout.length_mm(board, layout.pad(board, *start), layout.pad(board, *end))


def bus_mm(board: pcbnew.BOARD, chip: str) -> dict[str, float]:
    """From J1 to `chip`, by signal."""
    starts = pinouts.signal_pins()
    return {
        signal: _between(board, starts[signal], end)
        for signal, ends in pinouts.fast_signals().items()
        for end in ends
        if end[0] == chip
    }


def pairs_mm(board: pcbnew.BOARD, chip: str) -> dict[str, list[float]]:
    """From `chip` to J4, by lane: the negative leg, then the positive."""
    return {
        lane: [_between(board, *leg) for leg in pinouts.pair_legs(chip, lane)]
        for lane in pinouts.HEADER_PAIRS[chip]
    }
