"""D-optimal design in SCIP: choose 5 of 21 points on a line at which to fit a cubic."""

import cornercut
import numpy as np
import pyscipopt

points = np.linspace(-1, 1, 21)
information = cornercut.d_optimal(np.vander(points, 4))

model = pyscipopt.Model()
model.hideOutput()
x = [model.addVar(vtype="B") for _ in points]
model.addCons(pyscipopt.quicksum(x) == 5)
constraint = cornercut.linearize(model, information, x)
model.setObjective(constraint.t, "maximize")

cornercut.attach(model, constraint).solve()
print("points", points[[model.getVal(chosen) > 0.5 for chosen in x]].round(1))
print(f"log det {model.getObjVal():.2f}")
# Prints: log det 0.95
