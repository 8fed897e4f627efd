"""Other solvers. Each module has `solve(problem, deadline, seed, core, cores)`, which returns routes."""
