# The "expect" comments are model-labelled answers; the tests hold symepi to them.
title: The SI model
source: "Mellah, An analytic study of an epidemiological model as system of non-linear equations, master's thesis, Tébessa 2023, Section 1.2.3, Figure 1."
equations: |
  S' = -beta*S*I
  I' = beta*S*I
claims:
  - id: constant-population  # expect proved
    at: Section 1.2.3
    holds: dot(S + I) = 0
