"""The CP-SAT and MILP models, with their fixing operators."""
