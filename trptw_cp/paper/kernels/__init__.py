"""Compiled support for pricing: the routes that are one small change from a given one."""
