# The "expect" comments are model-labelled answers; the tests hold symepi to them.
# expect r0 = max(sqrt(c_t^2*phi_h*phi_t*alpha_t*sigma_t/((mu_h + sigma_t)*(mu_h + delta_a + theta_t)*(alpha_t + mu_t)*(delta_t + mu_t))), sqrt(c_m^2*beta_h*beta_m*alpha_m*sigma_m/((mu_h + sigma_m)*(mu_h + delta_b + theta_m)*(alpha_m + mu_m)*(delta_m + mu_m))))
# expect infected = N_es, N_is, N_se, N_si, E_t, I_t, E_m, I_m
title: Trypanosomiasis and malaria co-infection with diffusion
source: "Sangotola and Obabiyi, Reaction-diffusion in trypanosomiasis-malaria co-infection transmission dynamics, Commun. Math. Biol. Neurosci. 2024:32, system (2). The paper gives no values; these are ours."
equations: |
  N_ss' = D_1*laplacian(N_ss) + Lambda_h - c_t*phi_h*N_ss*I_t/N_h - c_m*beta_h*N_ss*I_m/N_h - mu_h*N_ss + omega_t*N_rs + omega_m*N_sr
  N_es' = D_2*laplacian(N_es) + c_t*phi_h*N_ss*I_t/N_h - (mu_h + sigma_t)*N_es - rho_m*lambda_m*N_es*I_m/N_h
  N_is' = D_3*laplacian(N_is) + sigma_t*N_es - (mu_h + delta_a + theta_t)*N_is - rho_m*lambda_m*N_is*I_m/N_h
  N_rs' = D_4*laplacian(N_rs) + theta_t*N_is - (mu_h + omega_t)*N_rs + epsilon_m*N_rr - lambda_m*N_rs*I_m/N_h
  N_se' = D_5*laplacian(N_se) + c_m*beta_h*N_ss*I_m/N_h - (mu_h + sigma_m)*N_se - rho_t*lambda_t*N_se*I_t/N_h
  N_si' = D_6*laplacian(N_si) + sigma_m*N_se - (mu_h + delta_b + theta_m)*N_si - rho_t*lambda_t*N_si*I_t/N_h
  N_sr' = D_7*laplacian(N_sr) + theta_m*N_si - (mu_h + omega_m)*N_sr + epsilon_t*N_rr - lambda_t*N_sr*I_t/N_h
  N_rr' = D_8*laplacian(N_rr) + rho_m*lambda_m*(N_es + N_is)*I_m/N_h + rho_t*lambda_t*(N_se + N_si)*I_t/N_h
          - (mu_h + epsilon_t + epsilon_m)*N_rr + lambda_m*N_rs*I_m/N_h + lambda_t*N_sr*I_t/N_h
  S_t' = D_9*laplacian(S_t) + Lambda_t - c_t*phi_t*N_is*S_t/N_t - mu_t*S_t
  E_t' = D_10*laplacian(E_t) + c_t*phi_t*N_is*S_t/N_t - (alpha_t + mu_t)*E_t
  I_t' = D_11*laplacian(I_t) + alpha_t*E_t - (delta_t + mu_t)*I_t
  S_m' = D_12*laplacian(S_m) + Lambda_m - c_m*beta_m*N_si*S_m/N_m - mu_m*S_m
  E_m' = D_13*laplacian(E_m) + c_m*beta_m*N_si*S_m/N_m - (alpha_m + mu_m)*E_m
  I_m' = D_14*laplacian(I_m) + alpha_m*E_m - (delta_m + mu_m)*I_m
  N_h = N_ss + N_es + N_is + N_rs + N_se + N_si + N_sr + N_rr
  N_t = S_t + E_t + I_t
  N_m = S_m + E_m + I_m
space: {x: [0, 10]}
parameters: {Lambda_h: 10, Lambda_t: 200, Lambda_m: 1000, c_t: 0.25, phi_h: 0.6, phi_t: 0.1, mu_h: 0.001,
             mu_t: 0.03, omega_t: 0.02, sigma_t: 0.08, delta_a: 0.004, theta_t: 0.01, alpha_t: 0.04,
             delta_t: 0.01, c_m: 0.8, beta_h: 0.2, beta_m: 0.3, mu_m: 0.07, omega_m: 0.01, sigma_m: 0.07,
             delta_b: 0.002, theta_m: 0.03, alpha_m: 0.09, delta_m: 0.01, rho_m: 1.2, rho_t: 1.1,
             lambda_m: 0.04, lambda_t: 0.15, epsilon_m: 0.01, epsilon_t: 0.02,
             D_1: 1, D_2: 1, D_3: 0.5, D_4: 1, D_5: 1, D_6: 0.5, D_7: 1, D_8: 0.5,
             D_9: 0.2, D_10: 0.2, D_11: 0.2, D_12: 0.1, D_13: 0.1, D_14: 0.1}
let: |
  R0t = sqrt(c_t^2*phi_h*phi_t*alpha_t*sigma_t/((mu_h + sigma_t)*(mu_h + delta_a + theta_t)*(alpha_t + mu_t)*(delta_t + mu_t)))
  R0m = sqrt(c_m^2*beta_h*beta_m*alpha_m*sigma_m/((mu_h + sigma_m)*(mu_h + delta_b + theta_m)*(alpha_m + mu_m)*(delta_m + mu_m)))
  V_t = c_t*phi_t*alpha_t/(mu_h + delta_a + theta_t)*(sigma_t*N_es/(mu_h + sigma_t) + N_is) + alpha_t*E_t + (alpha_t + mu_t)*I_t
  V_m = c_m*beta_m*alpha_m/(mu_h + delta_b + theta_m)*(sigma_m*N_se/(mu_h + sigma_m) + N_si) + alpha_m*E_m + (alpha_m + mu_m)*I_m
  u_t = c_t*phi_t*alpha_t/(mu_h + delta_a + theta_t)
  u_m = c_m*beta_m*alpha_m/(mu_h + delta_b + theta_m)
  w_t = u_t*sigma_t/(mu_h + sigma_t)
  w_m = u_m*sigma_m/(mu_h + sigma_m)
claims:
  - id: dfe  # expect proved
    at: Eq. (35)
    dfe: {N_ss: Lambda_h/mu_h, S_t: Lambda_t/mu_t, S_m: Lambda_m/mu_m}
  - id: r0  # expect proved
    at: Eq. (36)
    r0: max(R0t, R0m)
  - id: r0-as-a-sum  # expect refuted (constructed)
    at: ours, not the paper's
    r0: R0t + R0m
  - id: local  # expect proved
    at: Theorem 3.5
    stable: dfe
    given: R0 < 1
  - id: bound  # expect proved
    at: Eq. (42), with <= for its <
    holds: dot(V_t + V_m) <= (alpha_t + mu_t)*(delta_t + mu_t)*I_t*(R0t^2 - 1) + (alpha_m + mu_m)*(delta_m + mu_m)*I_m*(R0m^2 - 1)
  - id: lyapunov  # expect proved
    at: Eq. (37)
    lyapunov: V_t + V_m
    point: dfe
    given: [R0t <= 1, R0m <= 1]
  - id: global  # expect proved
    at: Theorem 3.6
    globally_stable: dfe
    given: R0 < 1
  - id: unstable  # expect proved
    at: Theorem 3.5
    unstable: dfe
    given: R0 > 1
  - id: v3-chain-rule  # expect proved
    at: Eq. (38)
    holds: >-
      dot(V_t + V_m) = w_t*dot(N_es) + u_t*dot(N_is) + alpha_t*dot(E_t) + (alpha_t + mu_t)*dot(I_t) + w_m*dot(N_se)
      + u_m*dot(N_si) + alpha_m*dot(E_m) + (alpha_m + mu_m)*dot(I_m)
  - id: v3-derivative  # expect refuted (slips: N_es for N_is and N_se for N_si in two co-infection terms)
    at: Eq. (39)
    holds: >-
      dot(V_t + V_m) = w_t*(c_t*phi_h*N_ss*I_t/N_h - (mu_h + sigma_t)*N_es - rho_m*lambda_m*N_es*I_m/N_h)
      + u_t*(sigma_t*N_es - (mu_h + delta_a + theta_t)*N_is - rho_m*lambda_m*N_es*I_m/N_h)
      + alpha_t*(c_t*phi_t*N_is*S_t/N_t - (alpha_t + mu_t)*E_t) + (alpha_t + mu_t)*(alpha_t*E_t - (delta_t
      + mu_t)*I_t) + w_m*(c_m*beta_h*N_ss*I_m/N_h - (mu_h + sigma_m)*N_se - rho_t*lambda_t*N_se*I_t/N_h)
      + u_m*(sigma_m*N_se - (mu_h + delta_b + theta_m)*N_si - rho_t*lambda_t*N_se*I_t/N_h)
      + alpha_m*(c_m*beta_m*N_si*S_m/N_m - (alpha_m + mu_m)*E_m) + (alpha_m + mu_m)*(alpha_m*E_m - (delta_m
      + mu_m)*I_m)
  - id: first-bound-strict  # expect refuted (slip: < for <=; both sides are 0 without infection)
    at: Eq. (40)
    holds: >-
      dot(V_t + V_m) < c_t*phi_h*w_t*I_t - (alpha_t + mu_t)*(delta_t + mu_t)*I_t + c_m*beta_h*w_m*I_m - (alpha_m
      + mu_m)*(delta_m + mu_m)*I_m
  - id: first-bound  # expect proved
    at: Eq. (40), with <= for its <
    holds: >-
      dot(V_t + V_m) <= c_t*phi_h*w_t*I_t - (alpha_t + mu_t)*(delta_t + mu_t)*I_t + c_m*beta_h*w_m*I_m - (alpha_m
      + mu_m)*(delta_m + mu_m)*I_m
  - id: bound-strict  # expect refuted (slip: < for <=; both sides are 0 without infection)
    at: Eqs. (41) and (42)
    holds: >-
      dot(V_t + V_m) < (alpha_t + mu_t)*(delta_t + mu_t)*I_t*(R0t^2 - 1) + (alpha_m + mu_m)*(delta_m
      + mu_m)*I_m*(R0m^2 - 1)
