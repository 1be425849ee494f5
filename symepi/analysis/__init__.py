"""What can be derived from a model. Each analysis gives a frozen result."""
