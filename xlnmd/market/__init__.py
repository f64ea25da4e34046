"""Tenors, day counts, curves and their history."""
