"""Cutting planes for binary polynomials and submodular functions, in any MIP solver."""

from cornercut._attach import Attachment, attach
from cornercut._client import Client
from cornercut._constraint import Constraint
from cornercut._corner import Cuts, separate
from cornercut._errors import Error, ServerError
from cornercut._function import Function
from cornercut._inputs import d_optimal, max_cut, multilinear, quadratic
from cornercut._linearize import linearize
from cornercut._problem import Problem, Row, Variable
from cornercut._read import read
from cornercut._result import Progress, Result, Solution
from cornercut._session import Statistics
from cornercut._solve import solve
from cornercut._submodular import coverage, entropy, facility_location

__all__ = [
    "Attachment",
    "Client",
    "Constraint",
    "Cuts",
    "Error",
    "Function",
    "Problem",
    "Progress",
    "Result",
    "Row",
    "ServerError",
    "Solution",
    "Statistics",
    "Variable",
    "attach",
    "coverage",
    "d_optimal",
    "entropy",
    "facility_location",
    "linearize",
    "max_cut",
    "multilinear",
    "quadratic",
    "read",
    "separate",
    "solve",
]
