"""Seeded made-up days."""
