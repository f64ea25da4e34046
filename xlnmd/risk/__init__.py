"""Scenarios, value at risk and expected shortfall."""
