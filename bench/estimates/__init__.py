"""Estimates the speed of kernels that no machine at hand runs, with llvm-mca."""
