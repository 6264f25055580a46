"""The cases and tables of features that have a page of their own. Files are found by name:

NAME.cc        cases of the library, as bench/suite/suite.h describes
NAME_peers.cc  cases of its peers, built with the peers' flags
NAME.py        TABLES, which maps each marker in docs/NAME.md to a function from one CPU's
               report.figures.Figures to a Table. Between them they show every case.
"""
