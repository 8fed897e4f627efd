"""Other solvers. Each model has `solve(problem, deadline, seed, core, cores)`, which returns routes."""
