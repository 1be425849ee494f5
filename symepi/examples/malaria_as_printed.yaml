# The "expect" comments are model-labelled answers; the tests hold symepi to them.
# expect dfe S_m = Lambda_t/mu_m
title: Malaria with diffusion, as printed
source: "Sangotola and Obabiyi, Reaction-diffusion in trypanosomiasis-malaria co-infection transmission dynamics, Commun. Math. Biol. Neurosci. 2024:32, sub-model (19), letter for letter. The paper gives no values; these are ours."
equations: |
  N_ss' = D_1*laplacian(N_ss) + Lambda_h - c_m*beta_h*N_ss*I_m/N_h - mu_h*N_ss + omega_m*N_sr
  N_se' = D_5*laplacian(N_se) + c_m*beta_h*N_ss*I_m/N_h - (mu_h + sigma_m)*N_se
  N_si' = D_6*laplacian(N_si) + sigma_m*N_se - (mu_h + delta_b + theta_m)*N_si
  N_sr' = D_7*laplacian(N_sr) + theta_m*N_si - (mu_h + omega_m)*N_sr
  S_m' = D_12*laplacian(S_m) + Lambda_t - c_m*beta_m*N_si*S_m/N_m - mu_m*S_m
  E_m' = D_13*laplacian(E_m) + c_m*beta_m*N_si*S_m/N_m - (alpha_m + mu_m)*E_m
  I_m' = D_14*laplacian(I_m) + alpha_m*E_m - (delta_m + mu_m)*I_m
  N_h = N_ss + N_se + N_si + N_sr
  N_m = S_m + E_m + I_m
space: {x: [0, 10]}
parameters: {Lambda_h: 10, Lambda_t: 200, c_m: 0.4, beta_h: 0.1, beta_m: 0.3, mu_h: 0.001, mu_m: 0.07,
             omega_m: 0.01, sigma_m: 0.07, delta_b: 0.002, theta_m: 0.03, alpha_m: 0.09, delta_m: 0.01,
             D_1: 1, D_5: 1, D_6: 0.5, D_7: 1, D_12: 0.1, D_13: 0.1, D_14: 0.1}
claims:
  - id: dfe  # expect refuted with repair
    at: Eq. (20)
    for_all: [Lambda_m]
    dfe: {N_ss: Lambda_h/mu_h, S_m: Lambda_m/mu_m}
  - id: r0  # expect proved
    at: Eq. (21)
    r0: sqrt(c_m^2*beta_h*beta_m*alpha_m*sigma_m/((mu_h + sigma_m)*(mu_h + delta_b + theta_m)*(alpha_m + mu_m)*(delta_m + mu_m)))
