"""Margins, funding, immunisation, strategies and benchmarks."""
