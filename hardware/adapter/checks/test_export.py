"""The files for the board house."""

import csv
import shutil
import subprocess
import tempfile
import unittest
import zipfile
from pathlib import Path

from . import layout
from .circuit import ADAPTER, PROJECT


def export(adapter, out):
    return subprocess.run([adapter / "export.py", "--out", out], capture_output=True, text=True)


class Export(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def rows(self, name):
        return list(csv.DictReader((self.folder / name).read_text().splitlines()))

    def test_every_layer_hole_and_part_is_written_from_one_origin(self):
        done = export(ADAPTER, self.folder)
        self.assertEqual(done.returncode, 0, done.stderr)
        with zipfile.ZipFile(self.folder / "gerbers.zip") as archive:
            files = {
                name.removeprefix("adapter-"): archive.read(name).decode()
                for name in archive.namelist()
            }
        self.assertEqual(len(files), 11 + 2)
        self.assertIn("X30200000Y39645000D03", files["B_Cu.gbl"])  # pin 1 of connector A
        self.assertIn("X52.5Y42.5", files["NPTH.drl"])
        self.assertIn("C0.300", files["PTH.drl"])

        parts = [name for name in layout.circuit(layout.load()).parts if name[0] != "H"]
        self.assertCountEqual(
            [n for row in self.rows("bom.csv") for n in row["Designator"].split(",")], parts
        )
        placed = {row.pop("Designator"): list(row.values()) for row in self.rows("placement.csv")}
        self.assertCountEqual(placed, parts)
        self.assertEqual(placed["J1"][:3], ["38.000mm", "41.000mm", "Bottom"])

    def test_a_faulty_board_is_refused(self):
        copy = shutil.copytree(ADAPTER, self.folder / "hardware/adapter")
        shutil.copytree(PROJECT / "constraints", self.folder / "constraints")
        sheet = copy / "adapter.kicad_sch"
        sheet.write_text(sheet.read_text().replace('"tx_de"', '"tx_vs"', 1))
        done = export(copy, self.folder / "out")
        self.assertEqual(done.returncode, 1)
        self.assertIn("is on tx_vs in the schematic", done.stderr)
        self.assertFalse((self.folder / "out").exists())

    def test_a_folder_that_cannot_be_made_is_bad_input(self):
        (self.folder / "file").touch()
        self.assertEqual(export(ADAPTER, self.folder / "file").returncode, 2)
