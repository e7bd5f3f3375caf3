"""Linear and integer programs, and the outside libraries that solve them.

A *program* minimises a linear cost. Its *columns* are the variables, and its *rows* are the linear
constraints on them. Its *relaxation* lets the integer columns take fractions, so its optimum is a
lower *bound* on the program's. A column's *reduced cost* is the least by which that optimum rises
for each unit of the column that is forced into the solution.

Models are written once, as the plain arrays of `Program`. An *engine* hands one to a library, with
an `Effort` that limits the work and perhaps a *hint*, a known solution to start from. It returns an
`Answer`. OR-Tools brings HiGHS for integer programs and GLOP for linear ones. PuLP brings CBC, and
reaches the commercial solvers that a user owns. Nothing here knows about wind farms.
"""
