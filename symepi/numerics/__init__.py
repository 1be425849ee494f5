"""Numerical kernels and integrators, built from the symbolic model."""
