"""A function as a constraint in python-mip: the fewest vertices that cut at least 32 edges."""

import cornercut
import mip

edges = [(u, (u + step) % 17) for u in range(17) for step in (1, 2, 5)]

model = mip.Model(solver_name=mip.CBC)
model.verbose = 0
x = [model.add_var(var_type=mip.BINARY) for _ in range(17)]
constraint = cornercut.linearize(model, cornercut.max_cut(edges), x)
model += constraint.t >= 32
model.objective = mip.minimize(mip.xsum(x))

cornercut.attach(model, constraint).solve(max_seconds=60)
print(f"vertices {model.objective_value:.0f}")
# Prints: vertices 6
