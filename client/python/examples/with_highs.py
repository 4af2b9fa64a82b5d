"""Max cut in HiGHS, on a NetworkX graph."""

import cornercut
import highspy
import networkx

graph = networkx.karate_club_graph()

model = highspy.Highs()
model.silent()
model.setOptionValue("threads", 1)
x = model.addBinaries(len(graph))
constraint = cornercut.linearize(model, cornercut.max_cut(graph), x)
model.setObjective(constraint.t, highspy.ObjSense.kMaximize)

attachment = cornercut.attach(model, constraint)
attachment.solve()
print("cuts", attachment.statistics.cuts)
print(f"maximum cut {model.getObjectiveValue():.0f}")
# Prints: maximum cut 179
