"""Models over space or age, on grids."""
