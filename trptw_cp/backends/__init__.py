"""The OR-Tools routing, CP-SAT and MILP models of a problem."""
