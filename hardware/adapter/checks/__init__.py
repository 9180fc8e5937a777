"""Reads the adapter's KiCad files, and checks them. `check.py` runs the `test_` modules."""
