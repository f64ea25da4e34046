"""Positions and their cash flows."""
