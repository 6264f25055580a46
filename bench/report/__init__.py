"""Runs tornado_bench, and turns its JSON into the records and docs/performance.md."""
