"""Runs icebox_vlog, whose path and arguments follow, without its one quadratic step.

IceStorm finds a wire's extent by asking each of its segments for its neighbours. Every segment of
a global net names all the others, so asking the first is enough. That is half of its time.
"""
import gc
import os
import runpy
import sys

sys.argv = [os.path.realpath(sys.argv[1]), *sys.argv[2:]]
sys.path.insert(0, os.path.dirname(sys.argv[0]))
import icebox

Segment = tuple[int, int, str]
expand_net = icebox.iceconfig.expand_net


def expand_global_net_once(chip: icebox.iceconfig, segment: Segment) -> set[Segment]:
    if segment[2].startswith("glb_netwk_"):
        return chip.follow_net(segment) | {segment}
    return expand_net(chip, segment)


icebox.iceconfig.expand_net = expand_global_net_once
gc.disable()
runpy.run_path(sys.argv[0], run_name="__main__")
