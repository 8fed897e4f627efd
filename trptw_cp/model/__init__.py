"""The day, the plan, the integer problem that solvers read, the checker and the budget."""
