"""Max cut in Gurobi, on a model that is linearised already and has a callback of its own."""

import cornercut
import gurobipy
from gurobipy import GRB

edges = [(u, (u + step) % 21) for u in range(21) for step in (1, 2, 5)]

model = gurobipy.Model()
model.Params.OutputFlag = 0
x = model.addVars(21, vtype=GRB.BINARY)
both = model.addVars(edges, ub=1)
weight = model.addVar()
model.addConstrs(both[u, v] >= x[u] + x[v] - 1 for u, v in edges)
model.addConstr(weight <= gurobipy.quicksum(x[u] + x[v] - 2 * both[u, v] for u, v in edges))
model.setObjective(weight, GRB.MAXIMIZE)


def report(model: gurobipy.Model, where: int) -> None:
    if where == GRB.Callback.MIPSOL:
        print(f"found {model.cbGet(GRB.Callback.MIPSOL_OBJ):.0f}")


constraint = cornercut.Constraint(cornercut.max_cut(edges), x, weight, products=both)
cornercut.attach(model, constraint).solve(report)
print(f"maximum cut {model.ObjVal:.0f}")
# Prints: maximum cut 48
