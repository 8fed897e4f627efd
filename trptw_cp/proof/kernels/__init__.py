"""Labelling for routes of least value, where value is cost less the prizes of the jobs served."""
