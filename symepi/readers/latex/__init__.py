"""LaTeX, as papers write it, to the typed formulas of a model file."""
