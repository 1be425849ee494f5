"""Bounds on input, far above real use, so that a slip or a trap is refused at once."""

FILE_BYTES = 2_000_000
STATES = 1_000
NESTING = 120  # brackets, signs and definitions within one another
NODES = 200_000  # in one formula, with its definitions written out
EXPONENT = 1_000
DIGITS = 2_000  # of one number
SBML_BYTES = 20_000_000  # annotations make these files large
FILES = 200  # that one model reads
EXPANSION = 1_000_000  # tokens from macros, inputs, sums and SBML's functions
ALIASED = 100_000  # YAML nodes that aliases add
