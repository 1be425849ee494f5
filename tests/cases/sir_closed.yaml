# No births: the disease-free states form a family.
# expect r0 = beta*S_0/gamma
# expect infected = I
# expect r0 in default = 2.97 +- 1e-9
equations: |
  dS/dt = -β S I
  dI/dt = β S I - γ I
  dR/dt = γ I
parameters: {β: 3e-4, γ: 0.1}
initial: {S: 990, I: 10, R: 0}
claims:
  - id: conserved  # expect proved
    holds: dot(S + I + R) = 0
  - id: first-integral  # expect proved
    holds: dot(S + I - gamma/beta*log(S)) = 0
