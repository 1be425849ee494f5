# The "expect" comments are model-labelled answers; the tests hold symepi to them.
title: The SIRS model
source: "Mellah, An analytic study of an epidemiological model as system of non-linear equations, master's thesis, Tébessa 2023, Section 1.2.3, Figure 4."
equations: |
  S' = -beta*S*I + eta*R
  I' = beta*S*I - gamma*I
  R' = gamma*I - eta*R
