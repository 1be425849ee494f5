# The "expect" comments are model-labelled answers; the tests hold symepi to them.
# expect r0 = beta*phi'(0)/(mu + sigma)
# expect infected = i
# expect i at 2000 in pde2 = 0.6507431 +- 1e-5
# expect dfe s = Lambda/mu
title: HIV with diffusion and a general incidence
source: "Mellah, An analytic study of an epidemiological model as system of non-linear equations, master's thesis, Tébessa 2023, system (3.1)."
equations: |
  s' = d_1*laplacian(s) + Lambda - beta*s*phi(i)/(s + i) - mu*s
  i' = d_2*laplacian(i) + beta*s*phi(i)/(s + i) - (mu + sigma)*i
space: {x: [0, 10]}
functions: [phi(u)]
assume:
  - phi(0) = 0
  - 0 < u*phi'(u) <= phi(u)
parameters:
  phi(u): u/(1 + u)
  Lambda: 0.8
  beta: 0.3
  mu: 0.4
  sigma: 0.2
  d_1: 0.02
  d_2: 0.01
initial: {s: 2.5, i: 7}
until: 100
scenarios:
  ode1: {}
  ode2:
    parameters: {beta: 0.6, mu: 0.1, sigma: 0.3}
    initial: {s: 6, i: 2.5}
  pde2:
    parameters: {d_1: 2, d_2: 0.5, Lambda: 0.9, beta: 2/7, mu: 1/10, sigma: 6/100}
    initial: {s: 1.8 + cos(x)/5, i: 3 + cos(x)/6}
let: |
  Vol(y) = y - 1 - log(y)
  X = ee(beta*i*phi(i)/(s + i)^2)
  Y = ee(beta*(s*phi'(i)*(s + i) - s*phi(i))/(s + i)^2)
  energy = i*s + theta/2*(s - Lambda/mu)^2 + i^2/2 + 2*Lambda/(mu + sigma)*i
claims:
  - id: r0  # expect proved
    at: Eq. (3.12)
    r0: beta*phi'(0)/(mu + sigma)
  - id: jacobian-dfe-mode  # expect proved
    at: Eq. (3.31)
    point: dfe
    wavenumber: k
    jacobian:
      - [-d_1*k^2 - mu, -beta*phi'(0)]
      - [0, -d_2*k^2 + beta*phi'(0) - (mu + sigma)]
  - id: jacobian-endemic  # expect proved
    at: Eq. (3.28)
    point: endemic
    jacobian:
      - [-mu - X, -Y]
      - [X, Y - (mu + sigma)]
  - id: ode1-r0  # expect proved
    scenario: ode1
    r0: 0.5
  - id: pde2-r0  # expect proved
    scenario: pde2
    r0: 1.7857
  - id: ode2-endemic  # expect refuted (it is (6.3627, 0.4093))
    at: Section 3.9, Figure 11
    scenario: ode2
    endemic: {s: 6.2223, i: 0.826}
  - id: local-dfe  # expect proved
    at: Theorem 3.1
    stable: dfe
    given: R0 < 1
  - id: local-endemic  # expect proved
    at: Theorem 3.1
    stable: endemic
    given: R0 > 1
  - id: lemma-3-2  # expect refuted
    at: Eq. (3.45) in the form the proof uses
    holds: Vol(phi(i)/(s + i)/ee(phi(i)/(s + i))) <= Vol(i/ee(i))
    given: R0 > 1
  - id: lyapunov-dfe  # expect proved
    at: Theorem 3.2
    for_all: [theta]
    lyapunov: energy
    point: dfe
    given:
      - theta > (d_1 + d_2)^2/(4*d_1*d_2)
      - phi'(0) <= Lambda/(beta*(theta*Lambda/mu + 2*Lambda/(mu + sigma)))
  - id: lyapunov-dfe-any-theta  # expect refuted (constructed: the gradient terms need Eq. (3.34))
    at: ours, not the paper's
    for_all: [theta]
    lyapunov: energy
    point: dfe
    given:
      - theta > 1
      - phi'(0) <= Lambda/(beta*(theta*Lambda/mu + 2*Lambda/(mu + sigma)))
  - id: lyapunov-endemic  # expect refuted (phi(u) = u is admissible, and with a large sigma/mu it grows)
    at: Theorem 3.3
    lyapunov: ee(s)*Vol(s/ee(s)) + ee(i)*Vol(i/ee(i))
    point: endemic
    given: R0 > 1
