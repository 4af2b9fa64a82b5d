"""FICO Xpress, through its own Python interface."""
