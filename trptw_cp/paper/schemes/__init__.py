"""The paper's ways to price (section 5): sub-problems, their solvers, POPMUSIC groups, tabu search and scheduling."""
