"""The impedance of a pair on an outer layer, from the electric field in its cross-section."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Grid = NDArray[np.float64]

FREE_SPACE_OHMS = 376.73
LIGHT_PS_PER_MM = 3.3356


@dataclass(frozen=True)
class Pair:
    width_mm: float
    gap_mm: float
    copper_mm: float
    height_mm: float  # above the plane
    permittivity: float
    mask_mm: float
    mask_permittivity: float

    def solve(self) -> tuple[float, float]:
        """Differential ohms, and picoseconds a millimetre."""
        loaded, in_air = self._capacitance(True), self._capacitance(False)
        ohms = 2 * FREE_SPACE_OHMS / np.sqrt(loaded * in_air)
        return float(ohms), float(LIGHT_PS_PER_MM * np.sqrt(loaded / in_air))

    def _capacitance(self, with_dielectrics: bool) -> float:
        """Of one leg, in units of free space's permittivity. Midway between the legs is at 0 V."""
        left, right = self.gap_mm / 2, self.gap_mm / 2 + self.width_mm
        low, high, mask = self.height_mm, self.height_mm + self.copper_mm, self.mask_mm
        xs = _lines([left - mask, left, right, right + mask], right + 15 * low)
        ys = _lines([low, low + mask, high, high + mask], 20 * low)
        x, y = np.meshgrid((xs[1:] + xs[:-1]) / 2, (ys[1:] + ys[:-1]) / 2, indexing="ij")
        cells = np.ones_like(x)
        if with_dielectrics:
            coated = (x > left - mask) & (x < right + mask) & (y < high + mask)
            cells[coated | (y < low + mask)] = self.mask_permittivity
            cells[y < low] = self.permittivity
        aspect = np.diff(ys)[None, :] / np.diff(xs)[:, None]
        across = np.pad(cells * aspect / 2, ((0, 0), (1, 1)))
        upward = np.pad(cells / aspect / 2, ((1, 1), (0, 0)))
        across, upward = across[:, 1:] + across[:, :-1], upward[1:] + upward[:-1]

        def charge(volts: Grid) -> Grid:
            flux_x = np.pad(across * np.diff(volts, axis=0), ((1, 1), (0, 0)))
            flux_y = np.pad(upward * np.diff(volts, axis=1), ((0, 0), (1, 1)))
            return -np.diff(flux_x, axis=0) - np.diff(flux_y, axis=1)

        leg = np.outer((xs >= left) & (xs <= right), (ys >= low) & (ys <= high))
        free = ~leg & np.outer(xs > 0, ys > 0)
        # Conjugate gradients, until no charge is left outside the conductors.
        volts = leg.astype(float)
        stray = -charge(volts) * free
        direction, error = stray.copy(), np.sum(stray**2)
        while error > 1e-8:
            response = charge(direction) * free
            step = error / np.sum(direction * response)
            volts += step * direction
            stray -= step * response
            error, before = np.sum(stray**2), error
            direction = stray + direction * error / before
        return float(np.sum(charge(volts)[leg]))


def _lines(edges_mm: list[float], end_mm: float) -> Grid:
    """Grid lines through every edge, and close together near them, where the field is strongest."""
    lines = [0.0]
    for stop in sorted({*edges_mm, end_mm}):
        while lines[-1] < stop:
            step = 0.002 + 0.15 * min(abs(lines[-1] - edge) for edge in edges_mm)
            lines.append(stop if lines[-1] + 1.5 * step > stop else lines[-1] + step)
    return np.array(lines)
