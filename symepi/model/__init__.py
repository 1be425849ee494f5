"""Models, scenarios and claims: immutable, with SymPy inside."""
