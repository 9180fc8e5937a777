"""The layout's trace lengths, and the timing budget that rests on them."""

import unittest

import pcbnew

from . import layout, lengths, pinouts
from .figures import span

BOARD = layout.load()
CHIPS = list(pinouts.CHIPS.values())


class Lengths(unittest.TestCase):
    def test_the_clock_reaches_both_chips_together(self):
        least, most = span("clock", (lengths.bus_mm(BOARD, c)["tx_clock"] for c in CHIPS), "mm")
        self.assertLess(most - least, 0.1)

    def test_all_twenty_legs_are_matched(self):
        legs = [
            mm for chip in CHIPS for pair in lengths.pairs_mm(BOARD, chip).values() for mm in pair
        ]
        least, most = span("legs of the pairs", legs, "mm")
        self.assertLess(most - least, 0.1)

    def test_lengths_agree_with_kicads_own_sum_where_a_net_has_no_branch(self):
        for signal, mm in lengths.bus_mm(BOARD, "U2").items():
            if signal not in pinouts.SHARED_INPUTS:
                net = layout.pad(BOARD, *pinouts.signal_pins()[signal]).GetNetCode()
                copper = sum(trace.GetLength() for trace in layout.traces(BOARD, net))
                self.assertAlmostEqual(mm, pcbnew.ToMM(copper) + 1.6, delta=0.05, msg=signal)
