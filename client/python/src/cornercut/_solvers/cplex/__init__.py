"""CPLEX, through its own Python interface."""
