# The "expect" comments are model-labelled answers; the tests hold symepi to them.
title: The SEI model
source: "Mellah, An analytic study of an epidemiological model as system of non-linear equations, master's thesis, Tébessa 2023, Section 1.2.3, Figure 5."
equations: |
  S' = -beta*S*I
  E' = beta*S*I - alpha*E
  I' = alpha*E
