#!/usr/bin/python3 -B
"""Writes what a board house needs to make the adapter: Gerbers, drills, parts and placement."""

import argparse
import csv
import re
import sys
import tempfile
import zipfile
from collections import defaultdict
from pathlib import Path

try:
    import pcbnew
except ImportError:
    print("error: KiCad's Python module is missing. On Debian: apt install kicad", file=sys.stderr)
    sys.exit(3)

from checks import layout, pinouts, schematic
from checks.circuit import PROJECT, Circuit, Part, differences

LAYERS = "F_Cu In1_Cu In2_Cu B_Cu F_Mask B_Mask F_Paste B_Paste F_SilkS B_SilkS Edge_Cuts".split()


def plot(board: pcbnew.BOARD, layers: list[str], form: int, folder: Path) -> None:
    plotter = pcbnew.PLOT_CONTROLLER(board)
    options = plotter.GetPlotOptions()
    options.SetOutputDirectory(str(folder))
    options.SetPlotFrameRef(False)
    options.SetUseAuxOrigin(form == pcbnew.PLOT_FORMAT_GERBER)
    options.SetUseGerberProtelExtensions(True)
    options.SetSubtractMaskFromSilk(True)
    options.SetDrillMarksType(pcbnew.PCB_PLOT_PARAMS.NO_DRILL_SHAPE)
    options.SetExcludeEdgeLayer(form == pcbnew.PLOT_FORMAT_GERBER)
    options.SetPlotValue(False)
    for name in layers:
        plotter.SetLayer(getattr(pcbnew, name))
        if not plotter.OpenPlotfile(name, form, name):
            raise OSError(f"KiCad could not write {name}")
        plotter.PlotLayer()
        plotter.ClosePlot()


def write_gerbers(board: pcbnew.BOARD, path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        plot(board, LAYERS, pcbnew.PLOT_FORMAT_GERBER, Path(folder))
        drills = pcbnew.EXCELLON_WRITER(board)
        drills.SetFormat(True)
        drills.SetOptions(False, False, board.GetDesignSettings().GetAuxOrigin(), False)
        drills.CreateDrillandMapFilesSet(folder, True, False)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in sorted(Path(folder).iterdir()):
                archive.write(file, file.name)


def fitted(circuit: Circuit) -> list[str]:
    """The references of the parts to buy, with R2 before R10."""
    names = [name for name, part in circuit.parts.items() if part.number]
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(4), name))


def parts_list(circuit: Circuit) -> list[list[str]]:
    alike: dict[str, list[str]] = defaultdict(list)
    for name in fitted(circuit):
        alike[circuit.parts[name].number].append(name)
    rows = [["Designator", "Quantity", "Comment", "Footprint", "Manufacturer", "MPN"]]
    for names in alike.values():
        part: Part = circuit.parts[names[0]]
        package = part.footprint.split(":")[1]
        rows.append(
            [",".join(names), str(len(names)), part.value, package, part.maker, part.number]
        )
    return rows


def placements(board: pcbnew.BOARD, circuit: Circuit) -> list[list[str]]:
    """The middle of each part's pads, seen from above, from the Gerbers' origin and with Y up."""
    origin = board.GetDesignSettings().GetAuxOrigin()
    rows = [["Designator", "Mid X", "Mid Y", "Layer", "Rotation"]]
    for name in fitted(circuit):
        footprint = board.FindFootprintByReference(name)
        xs, ys = zip(*(pad.GetPosition() - origin for pad in footprint.Pads()))
        x_mm, y_mm = (min(xs) + max(xs)) / 2e6, -(min(ys) + max(ys)) / 2e6
        side = "Bottom" if footprint.IsFlipped() else "Top"
        degrees = footprint.GetOrientationDegrees() % 360
        rows.append([name, f"{x_mm:.3f}mm", f"{y_mm:.3f}mm", side, f"{degrees:g}"])
    return rows


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--out", type=Path, default=PROJECT / "out/adapter", help="the folder to write"
    )
    out: Path = parser.parse_args().out.resolve()

    board = layout.load()
    circuit = layout.circuit(board)
    faults = layout.rule_faults(board) + pinouts.wiring_faults(circuit)
    try:
        faults += differences(schematic.read(schematic.PATH.read_text()), circuit)
    except ValueError as fault:
        faults.append(str(fault))
    if faults:
        print(
            *faults,
            "error: nothing was written. Mend these in KiCad first.",
            sep="\n",
            file=sys.stderr,
        )
        return 1

    try:
        out.mkdir(parents=True, exist_ok=True)
        write_gerbers(board, out / "gerbers.zip")
        plot(board, ["F_Fab", "B_Fab"], pcbnew.PLOT_FORMAT_PDF, out)
        for name, rows in (("bom", parts_list(circuit)), ("placement", placements(board, circuit))):
            with open(out / f"{name}.csv", "w", newline="") as file:
                csv.writer(file).writerows(rows)
    except OSError as error:
        print(f"error: cannot write to {out}: {error}. Choose another --out.", file=sys.stderr)
        return 2
    print(f"Wrote gerbers.zip, bom.csv, placement.csv and two assembly drawings to {out}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
