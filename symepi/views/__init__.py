"""Results as text, JSON and LaTeX. Views compute nothing."""
