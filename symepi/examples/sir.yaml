# The "expect" comments are model-labelled answers; the tests hold symepi to them.
title: The SIR model
source: "Mellah, An analytic study of an epidemiological model as system of non-linear equations, master's thesis, Tébessa 2023, Section 1.2.3, Figure 3."
equations: |
  S' = -beta*S*I
  I' = beta*S*I - gamma*I
  R' = gamma*I
