# The "expect" comments are model-labelled answers; the tests hold symepi to them.
# X_f' ends in rho*X_m. The paper's R0 is not this system's; it is once that term reads rho*X_f.
# expect warning X_f
title: Schistosomiasis with mating structure, as printed
source: "a paper on the global stability of the schistosomiasis model with mating structure of Qi et al., system (1), letter for letter."
equations: |
  X_m' = k_m*X_i - mu_me*X_m - rho*X_f
  X_f' = k_f*X_i - mu_fe*X_f - rho*X_m
  X_p' = rho*X_f - mu_pe*X_p
  X_s' = Lambda - mu_se*X_s - beta*X_p*X_s
  X_i' = beta*X_p*X_s - (mu_se + alpha_s)*X_i
infected: [X_m, X_f, X_p, X_i]
parameters: {k_f: 100, k_m: 145, Lambda: 150, beta: 0.000018, alpha_s: 0.5, mu_me: 0.1, rho: 0.467,
             mu_fe: 0.3, mu_pe: 0.2, mu_se: 0.9}
initial: {X_m: 50000, X_f: 30000, X_p: 25000, X_s: 4500, X_i: 2500}
until: 500
claims:
  - id: r0  # expect refuted with repair
    at: Section 3
    r0: beta*rho*k_f*Lambda/(mu_se*mu_pe*(mu_fe + rho)*(mu_se + alpha_s))
  - id: local  # expect refuted
    at: ours, not the paper's
    stable: dfe
    given: beta*rho*k_f*Lambda < mu_se*mu_pe*(mu_fe + rho)*(mu_se + alpha_s)
  - id: dfe  # expect proved
    at: Section 3
    dfe: {X_s: Lambda/mu_se}
  - id: ordered-set  # expect refuted (an error: X_f' < 0 at X_f = 0; M_sc, F_sc, ... are read as X_m, X_f, ...)
    at: Proposition 2.1
    invariant: [X_m >= X_f, X_f >= 0, X_p >= 0, X_s >= 0, X_i >= 0]
  - id: snail-total-identity  # expect proved
    at: Proposition 2.2
    holds: dot(X_s + X_i) = Lambda - mu_se*(X_s + X_i) - alpha_s*X_i
  - id: worm-total-identity  # expect refuted (the slip in system (1): it needs rho*X_f for rho*X_m)
    at: Proposition 2.2
    holds: dot(X_m + X_f + X_p) = (k_m + k_f)*X_i - mu_me*X_m - (mu_fe + rho)*X_f - mu_pe*X_p
  - id: persistence-derivative  # expect refuted (the slip in system (1))
    at: Appendix B
    holds: dot((mu_se + alpha_s)/k_f*X_f + (mu_se + alpha_s)*(mu_fe + rho)/(k_f*rho)*X_p + X_i) = beta*X_s*X_p - (mu_se + alpha_s)*(mu_fe + rho)/(k_f*rho)*mu_pe*X_p
  - id: global-dfe  # expect refuted (the slip in system (1): rho^2 > mu_me*mu_fe makes it unstable)
    at: Theorem 3.1
    globally_stable: dfe
    given: beta*rho*k_f*Lambda <= mu_se*mu_pe*(mu_fe + rho)*(mu_se + alpha_s)
  - id: fig1-stable  # expect refuted (the slip in system (1): rho^2 > mu_me*mu_fe here)
    at: Figure 1
    scenario: default
    stable: dfe
