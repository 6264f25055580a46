"""Turns the results of the experiments and the curves into tables and charts of the manual."""
