"""A polynomial of degree three in Xpress, with a knapsack row."""

import cornercut
import xpress

size = 20
terms = {(j, (j + 1) % size): 3 + j % 4 for j in range(size)}
terms |= {(j, (j + 2) % size): 2 for j in range(size)}
terms |= {(j, (j + 1) % size, (j + 2) % size): -9 for j in range(size)}

model = xpress.problem()
model.controls.outputlog = 0
x = model.addVariables(size, vartype=xpress.binary)
model.addConstraint(xpress.Sum((1 + j % 3) * x[j] for j in range(size)) <= 22)
constraint = cornercut.linearize(model, cornercut.multilinear(terms), x)
model.setObjective(constraint.t, sense=xpress.ObjSense.MAXIMIZE)

cornercut.attach(model, constraint).solve()
print(f"maximum {model.attributes.objval:.0f}")
# Prints: maximum 43
