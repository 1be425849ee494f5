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
let: |
  k_1 = mu_h + sigma_m
  k_2 = mu_h + delta_b + theta_m
  k_3 = alpha_m + mu_m
  k_4 = delta_m + mu_m
  q_1 = k_1 + D_5*k^2
  q_2 = k_2 + D_6*k^2
  q_3 = k_3 + D_13*k^2
  q_4 = k_4 + D_14*k^2
  e_1 = q_1 + q_2 + q_3 + q_4
  e_2 = q_1*q_2 + q_1*q_3 + q_1*q_4 + q_2*q_3 + q_2*q_4 + q_3*q_4
  e_3 = q_1*q_2*q_3 + q_1*q_2*q_4 + q_1*q_3*q_4 + q_2*q_3*q_4
  loop = c_m^2*beta_m*beta_h*sigma_m*alpha_m
  N_0 = Lambda_h/mu_h
  w = c_m*beta_m*alpha_m*sigma_m/(k_1*k_2)
  V_2 = w*(N_ss - N_0 - N_0*log(N_ss/N_0)) + w*N_se + c_m*beta_m*alpha_m*N_si/k_2 + alpha_m*E_m + k_3*I_m
claims:
  - id: dfe  # expect refuted with repair
    at: Eq. (20)
    for_all: [Lambda_m]
    dfe: {N_ss: Lambda_h/mu_h, S_m: Lambda_m/mu_m}
  - id: r0  # expect proved
    at: Eq. (21)
    r0: sqrt(c_m^2*beta_h*beta_m*alpha_m*sigma_m/((mu_h + sigma_m)*(mu_h + delta_b + theta_m)*(alpha_m + mu_m)*(delta_m + mu_m)))
  - id: jacobian  # expect proved
    at: Eq. (25)
    point: dfe
    wavenumber: k
    jacobian:
      - [-mu_h - D_1*k^2, 0, 0, omega_m, 0, 0, -c_m*beta_h]
      - [0, -q_1, 0, 0, 0, 0, c_m*beta_h]
      - [0, sigma_m, -q_2, 0, 0, 0, 0]
      - [0, 0, theta_m, -(mu_h + omega_m) - D_7*k^2, 0, 0, 0]
      - [0, 0, -c_m*beta_m, 0, -mu_m - D_12*k^2, 0, 0]
      - [0, 0, c_m*beta_m, 0, 0, -q_3, 0]
      - [0, 0, 0, 0, 0, alpha_m, -q_4]
  - id: three-roots  # expect proved
    at: after Eq. (25)
    point: dfe
    wavenumber: k
    charpoly: (z + mu_h + D_1*k^2)*(z + mu_m + D_12*k^2)*(z + mu_h + omega_m + D_7*k^2)
  - id: b2-as-printed  # expect refuted (slip: a_11 for b_11)
    at: b_2, after Eq. (27)
    for_all: [k, a_11]
    holds: e_2 = q_1*q_2 - a_11*q_3 + q_1*q_4 + q_2*q_3 + q_2*q_4 + q_3*q_4
  - id: quartic  # expect proved
    at: after Eq. (27), with b_11 for its a_11
    point: dfe
    wavenumber: k
    charpoly: z^4 + e_1*z^3 + e_2*z^2 + e_3*z + q_1*q_2*q_3*q_4 - loop
  - id: hurwitz-as-printed  # expect refuted (slip: a stray b_1^2; sufficient, not necessary)
    at: after Eq. (27)
    for_all: [b_1, b_2, b_3, b_4]
    polynomial: z^4 + b_1*z^3 + b_2*z^2 + b_3*z + b_4
    hurwitz: [b_1 > 0, b_2 > 0, b_3 > 0, b_4 > 0, b_1*b_2*b_3 > b_3^2 + b_1^2 + b_1^2*b_4]
  - id: b4-expanded  # expect refuted (slips: the factor of 1 - R0^2 is k_1*k_2*k_3*k_4, and D_5*D_5 is D_5*D_6)
    at: the expansion of b_4
    for_all: [k]
    holds: >-
      q_1*q_2*q_3*q_4 - loop = loop*(1 - R0^2) + k_1*k_2*k_3*D_14*k^2 + k_1*k_2*k_4*D_13*k^2 + k_1*k_2*D_13*D_14*k^4
      + k_1*k_3*k_4*D_6*k^2 + k_1*k_3*D_6*D_14*k^4 + k_1*k_4*D_6*D_13*k^4 + k_1*D_6*D_13*D_14*k^6
      + k_2*k_3*k_4*D_5*k^2 + k_2*k_3*D_5*D_14*k^4 + k_2*k_4*D_5*D_13*k^4 + k_2*D_5*D_13*D_14*k^6
      + k_3*k_4*D_5*D_6*k^4 + k_3*D_5*D_5*D_14*k^6 + k_4*D_5*D_6*D_13*k^6 + D_5*D_6*D_13*D_14*k^8
  - id: b1-positive  # expect proved
    at: proof of Theorem 3.3
    for_all: [k]
    holds: e_1 > 0
  - id: b2-positive  # expect proved
    at: proof of Theorem 3.3, with b_11 for its a_11
    for_all: [k]
    holds: e_2 > 0
  - id: b3-positive  # expect proved
    at: proof of Theorem 3.3
    for_all: [k]
    holds: e_3 > 0
  - id: b4-positive  # expect proved
    at: proof of Theorem 3.3
    for_all: [k]
    holds: q_1*q_2*q_3*q_4 - loop > 0
    given: R0 < 1
  - id: square-expanded  # expect refuted (slip: the term b_11*b_22*b_33*b_44^3 is missing)
    at: the expansion of b_3^2 + b_1^2*b_4, proof of Theorem 3.3
    for_all: [b_11, b_22, b_33, b_44, b_14, b_21, b_32, b_43]
    holds: >-
      (-(b_11*b_22*b_33 + b_11*b_22*b_44 + b_11*b_33*b_44 + b_22*b_33*b_44))^2 + (-(b_11 + b_22 + b_33 + b_44))^2 *
      (b_11*b_22*b_33*b_44 - b_43*b_32*b_21*b_14) = b_11^2*b_22^2*b_33^2 + 4*b_11^2*b_22^2*b_33*b_44
      + 4*b_11^2*b_22*b_33^2*b_44 + 4*b_11*b_22^2*b_33^2*b_44 + b_11^2*b_22^2*b_44^2 + 4*b_11^2*b_22*b_33*b_44^2
      + 4*b_11*b_22^2*b_33*b_44^2 + b_11^2*b_33^2*b_44^2 + 4*b_11*b_22*b_33^2*b_44^2 + b_22^2*b_33^2*b_44^2
      + b_11^3*b_22*b_33*b_44 + b_11*b_22^3*b_33*b_44 + b_11*b_22*b_33^3*b_44 - b_11^2*b_43*b_32*b_21*b_14
      - 2*b_11*b_22*b_43*b_32*b_21*b_14 - 2*b_11*b_33*b_43*b_32*b_21*b_14 - 2*b_11*b_44*b_43*b_32*b_21*b_14
      - b_22^2*b_43*b_32*b_21*b_14 - 2*b_22*b_33*b_43*b_32*b_21*b_14 - 2*b_22*b_44*b_43*b_32*b_21*b_14
      - b_33^2*b_43*b_32*b_21*b_14 - 2*b_33*b_44*b_43*b_32*b_21*b_14 - b_44^2*b_43*b_32*b_21*b_14
  - id: clearly  # expect proved
    at: end of the proof of Theorem 3.3, with b_11 for its a_11
    for_all: [k]
    holds: e_1*e_2*e_3 > e_3^2 + e_1^2*(q_1*q_2*q_3*q_4 - loop)
  - id: local  # expect proved
    at: Theorem 3.3
    stable: dfe
    given: R0 < 1
  - id: unstable  # expect proved
    at: Theorem 3.3
    unstable: dfe
    given: R0 > 1
  - id: lyapunov-v2  # expect refuted (error: the proof drops omega_m*N_sr and takes N_0/N_h <= 1)
    at: Eq. (28)
    lyapunov: V_2
    point: dfe
    given: R0 <= 1
  - id: v2-chain-rule  # expect refuted (slip: c_t for c_m in the second term)
    at: Eq. (29)
    for_all: [c_t]
    holds: >-
      dot(V_2) = w*(1 - N_0/N_ss)*dot(N_ss) + c_t*beta_m*alpha_m*sigma_m*dot(N_se)/(k_1*k_2)
      + c_m*beta_m*alpha_m*dot(N_si)/k_2 + alpha_m*dot(E_m) + k_3*dot(I_m)
  - id: v2-derivative  # expect refuted (error: omega_m*N_sr is dropped; also a slip, N_se*S_m for N_si*S_m)
    at: Eq. (30)
    holds: >-
      dot(V_2) = w*(1 - N_0/N_ss)*(Lambda_h - c_m*beta_h*N_ss*I_m/N_h - mu_h*N_ss) + w*(c_m*beta_h*N_ss*I_m/N_h
      - k_1*N_se) + c_m*beta_m*alpha_m/k_2*(sigma_m*N_se - k_2*N_si) + alpha_m*(c_m*beta_m*N_se*S_m/N_m - k_3*E_m)
      + k_3*(alpha_m*E_m - k_4*I_m)
  - id: v2-first-bound  # expect refuted (error: the dropped term is positive where N_ss > N_0)
    at: Eq. (31)
    holds: dot(V_2) <= -mu_h*w*(N_ss - N_0)^2/N_ss + w*c_m*beta_h*N_0*I_m/N_h - k_3*k_4*I_m
  - id: v2-second-bound  # expect refuted (error: it also needs N_h >= N_0; the proof fails, the theorem stands)
    at: Eq. (32)
    holds: dot(V_2) <= -mu_h*w*(N_ss - N_0)^2/N_ss + k_3*k_4*I_m*(R0^2 - 1)
  - id: global  # expect proved (the theorem stands, by another function than the paper's)
    at: Theorem 3.4
    globally_stable: dfe
    given: R0 < 1
  - id: global-at-threshold  # expect proved
    at: after Eq. (34)
    globally_stable: dfe
    given: R0 <= 1
