#!/usr/bin/python3 -B
"""Checks the adapter. Options are unittest's, such as `-k Nets`.

See docs/internals/adapter-design.md.
"""

import sys
import unittest
from pathlib import Path

if __name__ == "__main__":
    folder = str(Path(__file__).resolve().parent)
    unittest.main(module=None, argv=[sys.argv[0], "discover", "-s", folder, *sys.argv[1:]])
