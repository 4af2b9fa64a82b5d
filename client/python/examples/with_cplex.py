"""A QUBO in CPLEX: minimise x'Qx, by maximising its negative."""

import cornercut
import cplex
import numpy as np

size = 18
matrix = np.fromfunction(lambda i, j: (3 * i * j + i + j) % 11 - 5, (size, size))

model = cplex.Cplex()
model.set_log_stream(None)
model.set_results_stream(None)
x = model.variables.add(types="B" * size, ub=[1] * size)
constraint = cornercut.linearize(model, -cornercut.quadratic(matrix), x)
model.objective.set_linear(constraint.t, 1)
model.objective.set_sense(model.objective.sense.maximize)

cornercut.attach(model, constraint).solve()
print(f"minimum {-model.solution.get_objective_value():.0f}")
# Prints: minimum -152
