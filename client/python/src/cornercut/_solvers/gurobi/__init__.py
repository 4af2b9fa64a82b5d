"""Gurobi, through gurobipy."""
