"""The six solvers behind one small interface, as a user would drive each.

The benchmarks and the tests share it. It uses nothing of cornercut.
"""

import importlib
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

Terms = Sequence[tuple[float, Any]]


class Solver(ABC):
    """Holds one silent, single-threaded model that is solved to a gap of zero."""

    PACKAGE: ClassVar[str]

    def __init__(self) -> None:
        self.api: Any = importlib.import_module(self.PACKAGE)
        self.model = self.new_model()

    @abstractmethod
    def new_model(self) -> Any: ...

    @abstractmethod
    def variable(self, lower: float = 0, upper: float = 1, integer: bool = True) -> Any: ...

    @abstractmethod
    def maximize(self, terms: Terms) -> None: ...

    @abstractmethod
    def limit_time(self, seconds: float) -> None: ...

    @abstractmethod
    def is_optimal(self) -> bool: ...

    @abstractmethod
    def is_infeasible(self) -> bool: ...

    @abstractmethod
    def is_unbounded(self) -> bool: ...

    @abstractmethod
    def objective(self) -> float: ...

    @abstractmethod
    def bound(self) -> float: ...

    @abstractmethod
    def value(self, variable: Any) -> float: ...

    def binaries(self, count: int) -> list[Any]:
        return [self.variable() for _ in range(count)]

    def expression(self, terms: Terms) -> Any:
        return sum(float(coefficient) * variable for coefficient, variable in terms)

    def constrain(self, terms: Terms, sense: str, side: float) -> None:
        """`sense` is "L", "G" or "E"."""
        left, side = self.expression(terms), float(side)
        self.add(left <= side if sense == "L" else left >= side if sense == "G" else left == side)

    def add(self, constraint: Any) -> None:
        self.model.addConstr(constraint)

    def solve_alone(self) -> None:
        self.model.optimize()

    def allow_threads(self, count: int) -> None:
        model = self.model
        {
            "pyscipopt": lambda: model.setParam("parallel/maxnthreads", count),
            "gurobipy": lambda: model.setParam("Threads", count),
            "cplex": lambda: model.parameters.threads.set(count),
            "xpress": lambda: model.setControl("threads", count),
            "highspy": lambda: model.setOptionValue("threads", count),
            # CBC's default is one thread, and sets no limit for others.
            "mip": lambda: None,
        }[self.PACKAGE]()


class Scip(Solver):
    PACKAGE = "pyscipopt"

    def new_model(self) -> Any:
        model = self.api.Model()
        model.hideOutput()
        model.setParam("timing/clocktype", 1)  # CPU time.
        model.setParam("parallel/maxnthreads", 1)
        return model

    def variable(self, lower: float = 0, upper: float = 1, integer: bool = True) -> Any:
        kind = "C" if not integer else "B" if (lower, upper) == (0, 1) else "I"
        return self.model.addVar(vtype=kind, lb=lower, ub=upper)

    def add(self, constraint: Any) -> None:
        self.model.addCons(constraint)

    def maximize(self, terms: Terms) -> None:
        self.model.setObjective(self.expression(terms), "maximize")

    def limit_time(self, seconds: float) -> None:
        self.model.setParam("limits/time", seconds)

    def is_optimal(self) -> bool:
        return self.model.getStatus() == "optimal"

    def is_infeasible(self) -> bool:
        return self.model.getStatus() in ("infeasible", "inforunbd")

    def is_unbounded(self) -> bool:
        return self.model.getStatus() == "unbounded"

    def objective(self) -> float:
        return self.model.getObjVal()

    def bound(self) -> float:
        return self.model.getDualbound()

    def value(self, variable: Any) -> float:
        return self.model.getVal(variable)


class Gurobi(Solver):
    PACKAGE = "gurobipy"

    def new_model(self) -> Any:
        return self.api.Model(env=self.api.Env(params={"OutputFlag": 0, "Threads": 1, "MIPGap": 0}))

    def variable(self, lower: float = 0, upper: float = 1, integer: bool = True) -> Any:
        return self.model.addVar(lower, upper, vtype="I" if integer else "C")

    def maximize(self, terms: Terms) -> None:
        self.model.setObjective(self.expression(terms), self.api.GRB.MAXIMIZE)

    def limit_time(self, seconds: float) -> None:
        self.model.Params.TimeLimit = seconds

    def is_optimal(self) -> bool:
        return self.model.Status == self.api.GRB.OPTIMAL

    def is_infeasible(self) -> bool:
        return self.model.Status in (self.api.GRB.INFEASIBLE, self.api.GRB.INF_OR_UNBD)

    def is_unbounded(self) -> bool:
        return self.model.Status == self.api.GRB.UNBOUNDED

    def objective(self) -> float:
        return self.model.ObjVal

    def bound(self) -> float:
        return self.model.ObjBound

    def value(self, variable: Any) -> float:
        return variable.X


class Cplex(Solver):
    PACKAGE = "cplex"

    def new_model(self) -> Any:
        model = self.api.Cplex()
        for stream in ("log", "results", "warning", "error"):
            getattr(model, f"set_{stream}_stream")(None)
        model.parameters.threads.set(1)
        model.parameters.mip.tolerances.mipgap.set(0)
        return model

    def variable(self, lower: float = 0, upper: float = 1, integer: bool = True) -> Any:
        return self.model.variables.add(lb=[lower], ub=[upper], types="I" if integer else "C")[0]

    def expression(self, terms: Terms) -> Any:
        return self.api.SparsePair([j for _, j in terms], [float(a) for a, _ in terms])

    def constrain(self, terms: Terms, sense: str, side: float) -> None:
        self.model.linear_constraints.add([self.expression(terms)], sense, [float(side)])

    def maximize(self, terms: Terms) -> None:
        self.model.objective.set_sense(self.model.objective.sense.maximize)
        self.model.objective.set_linear([(j, float(a)) for a, j in terms])

    def limit_time(self, seconds: float) -> None:
        self.model.parameters.timelimit.set(seconds)

    def solve_alone(self) -> None:
        self.model.solve()

    def is_optimal(self) -> bool:
        status = self.model.solution.status
        return self.model.solution.get_status() in (status.MIP_optimal, status.optimal_tolerance)

    def is_infeasible(self) -> bool:
        return "infeasible" in self.model.solution.get_status_string()

    def is_unbounded(self) -> bool:
        return self.model.solution.get_status() == self.model.solution.status.MIP_unbounded

    def objective(self) -> float:
        return self.model.solution.get_objective_value()

    def bound(self) -> float:
        return self.model.solution.MIP.get_best_objective()

    def value(self, variable: Any) -> float:
        return self.model.solution.get_values(variable)


class Xpress(Solver):
    PACKAGE = "xpress"

    def new_model(self) -> Any:
        model = self.api.problem()
        model.setControl({"outputlog": 0, "threads": 1, "miprelstop": 0, "miprelcutoff": 0})
        return model

    def variable(self, lower: float = 0, upper: float = 1, integer: bool = True) -> Any:
        kind = self.api.integer if integer else self.api.continuous
        return self.model.addVariable(lb=lower, ub=upper, vartype=kind)

    def add(self, constraint: Any) -> None:
        self.model.addConstraint(constraint)

    def maximize(self, terms: Terms) -> None:
        self.model.setObjective(self.expression(terms), sense=self.api.ObjSense.MAXIMIZE)

    def limit_time(self, seconds: float) -> None:
        self.model.controls.timelimit = seconds

    def is_optimal(self) -> bool:
        return self.model.attributes.solstatus == self.api.SolStatus.OPTIMAL

    def is_infeasible(self) -> bool:
        return self.model.attributes.solstatus == self.api.SolStatus.INFEASIBLE

    def is_unbounded(self) -> bool:
        return self.model.attributes.solstatus == self.api.SolStatus.UNBOUNDED

    def objective(self) -> float:
        return self.model.attributes.objval

    def bound(self) -> float:
        return self.model.attributes.bestbound

    def value(self, variable: Any) -> float:
        return self.model.getSolution(variable)


class Highs(Solver):
    PACKAGE = "highspy"

    def new_model(self) -> Any:
        model = self.api.Highs()
        model.silent()
        model.setOptionValue("threads", 1)
        model.setOptionValue("mip_rel_gap", 0.0)
        return model

    def variable(self, lower: float = 0, upper: float = 1, integer: bool = True) -> Any:
        return (self.model.addIntegral if integer else self.model.addVariable)(lower, upper)

    def maximize(self, terms: Terms) -> None:
        self.model.setObjective(self.expression(terms), self.api.ObjSense.kMaximize)

    def limit_time(self, seconds: float) -> None:
        self.model.setOptionValue("time_limit", float(seconds))

    def is_optimal(self) -> bool:
        return self.model.getModelStatus() == self.api.HighsModelStatus.kOptimal

    def is_infeasible(self) -> bool:
        return "Infeasible" in self.model.getModelStatus().name

    def is_unbounded(self) -> bool:
        return self.model.getModelStatus() == self.api.HighsModelStatus.kUnbounded

    def objective(self) -> float:
        return self.model.getObjectiveValue()

    def bound(self) -> float:
        return self.model.getInfo().mip_dual_bound

    def value(self, variable: Any) -> float:
        return self.model.val(variable)


class Mip(Solver):
    PACKAGE = "mip"

    def new_model(self) -> Any:
        model = self.api.Model(solver_name=self.api.CBC)
        model.verbose, model.max_mip_gap = 0, 0
        return model

    def variable(self, lower: float = 0, upper: float = 1, integer: bool = True) -> Any:
        return self.model.add_var(lb=lower, ub=upper, var_type="I" if integer else "C")

    def expression(self, terms: Terms) -> Any:
        return self.api.xsum(float(coefficient) * variable for coefficient, variable in terms)

    def add(self, constraint: Any) -> None:
        self.model.add_constr(constraint)

    def maximize(self, terms: Terms) -> None:
        self.model.objective = self.api.maximize(self.expression(terms))

    def limit_time(self, seconds: float) -> None:
        self.model.max_seconds = seconds

    def is_optimal(self) -> bool:
        return self.model.status == self.api.OptimizationStatus.OPTIMAL

    def is_infeasible(self) -> bool:
        return "INFEASIBLE" in self.model.status.name

    def is_unbounded(self) -> bool:
        return self.model.status == self.api.OptimizationStatus.UNBOUNDED

    def objective(self) -> float:
        return self.model.objective_value

    def bound(self) -> float:
        return math.inf if self.model.objective_bound is None else self.model.objective_bound

    def value(self, variable: Any) -> float:
        return variable.x


SOLVERS: dict[str, type[Solver]] = {
    solver.__name__.lower(): solver for solver in (Scip, Gurobi, Cplex, Xpress, Highs, Mip)
}
