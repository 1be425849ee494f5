# The "expect" comments are model-labelled answers; the tests hold symepi to them.
# expect r0 = sqrt(c_t^2*phi_h*phi_t*alpha_t*sigma_t/((mu_h + sigma_t)*(mu_h + delta_a + theta_t)*(alpha_t + mu_t)*(delta_t + mu_t)))
# expect infected = N_es, N_is, E_t, I_t
title: Trypanosomiasis with diffusion
source: "Sangotola and Obabiyi, Reaction-diffusion in trypanosomiasis-malaria co-infection transmission dynamics, Commun. Math. Biol. Neurosci. 2024:32, sub-model (3). The paper gives no values; these are ours."
equations: |
  N_ss' = D_1*laplacian(N_ss) + Lambda_h - c_t*phi_h*N_ss*I_t/N_h - mu_h*N_ss + omega_t*N_rs
  N_es' = D_2*laplacian(N_es) + c_t*phi_h*N_ss*I_t/N_h - (mu_h + sigma_t)*N_es
  N_is' = D_3*laplacian(N_is) + sigma_t*N_es - (mu_h + delta_a + theta_t)*N_is
  N_rs' = D_4*laplacian(N_rs) + theta_t*N_is - (mu_h + omega_t)*N_rs
  S_t' = D_9*laplacian(S_t) + Lambda_t - c_t*phi_t*N_is*S_t/N_t - mu_t*S_t
  E_t' = D_10*laplacian(E_t) + c_t*phi_t*N_is*S_t/N_t - (alpha_t + mu_t)*E_t
  I_t' = D_11*laplacian(I_t) + alpha_t*E_t - (delta_t + mu_t)*I_t
  N_h = N_ss + N_es + N_is + N_rs
  N_t = S_t + E_t + I_t
space: {x: [0, 10]}
parameters: {Lambda_h: 10, Lambda_t: 200, c_t: 0.25, phi_h: 0.6, phi_t: 0.1, mu_h: 0.001, mu_t: 0.03,
             omega_t: 0.02, sigma_t: 0.08, delta_a: 0.004, theta_t: 0.01, alpha_t: 0.04, delta_t: 0.01,
             D_1: 1, D_2: 1, D_3: 0.5, D_4: 1, D_9: 0.2, D_10: 0.2, D_11: 0.2}
let: |
  k_1 = mu_h + sigma_t
  k_2 = mu_h + delta_a + theta_t
  k_3 = alpha_t + mu_t
  k_4 = delta_t + mu_t
  q_1 = k_1 + D_2*k^2
  q_2 = k_2 + D_3*k^2
  q_3 = k_3 + D_10*k^2
  q_4 = k_4 + D_11*k^2
  e_1 = q_1 + q_2 + q_3 + q_4
  e_2 = q_1*q_2 + q_1*q_3 + q_1*q_4 + q_2*q_3 + q_2*q_4 + q_3*q_4
  e_3 = q_1*q_2*q_3 + q_1*q_2*q_4 + q_1*q_3*q_4 + q_2*q_3*q_4
  loop = c_t^2*phi_t*phi_h*sigma_t*alpha_t
  N_0 = Lambda_h/mu_h
  w = c_t*phi_t*alpha_t*sigma_t/(k_1*k_2)
  linear = w*N_es + c_t*phi_t*alpha_t*N_is/k_2 + alpha_t*E_t + k_3*I_t
  V_1 = w*(N_ss - N_0 - N_0*log(N_ss/N_0)) + linear
claims:
  - id: r0  # expect proved
    at: Eq. (5)
    r0: sqrt(loop/(k_1*k_2*k_3*k_4))
  - id: jacobian  # expect refuted with repair (row 4, column 3 is theta_t)
    at: Eq. (9)
    point: dfe
    wavenumber: k
    jacobian:
      - [-mu_h - D_1*k^2, 0, 0, omega_t, 0, 0, -c_t*phi_h]
      - [0, -q_1, 0, 0, 0, 0, c_t*phi_h]
      - [0, sigma_t, -q_2, 0, 0, 0, 0]
      - [0, 0, sigma_t, -(mu_h + omega_t) - D_4*k^2, 0, 0, 0]
      - [0, 0, -c_t*phi_t, 0, -mu_t - D_9*k^2, 0, 0]
      - [0, 0, c_t*phi_t, 0, 0, -q_3, 0]
      - [0, 0, 0, 0, 0, alpha_t, -q_4]
  - id: quartic  # expect proved
    at: after Eq. (11)
    point: dfe
    wavenumber: k
    charpoly: z^4 + e_1*z^3 + e_2*z^2 + e_3*z + q_1*q_2*q_3*q_4 - loop
  - id: quartic-a4-expanded  # expect refuted (the factor of 1 - R0^2 is k_1*k_2*k_3*k_4)
    at: the expansion of a_4
    point: dfe
    wavenumber: k
    charpoly: z^4 + e_1*z^3 + e_2*z^2 + e_3*z + loop*(1 - R0^2) + q_1*q_2*q_3*q_4 - k_1*k_2*k_3*k_4
  - id: hurwitz-as-printed  # expect refuted (a stray a_1^2: sufficient, not necessary)
    at: after Eq. (11)
    for_all: [a_1, a_2, a_3, a_4]
    polynomial: z^4 + a_1*z^3 + a_2*z^2 + a_3*z + a_4
    hurwitz: [a_1 > 0, a_2 > 0, a_3 > 0, a_4 > 0, a_1*a_2*a_3 > a_3^2 + a_1^2 + a_1^2*a_4]
  - id: hurwitz  # expect proved
    at: ours, not the paper's
    for_all: [a_1, a_2, a_3, a_4]
    polynomial: z^4 + a_1*z^3 + a_2*z^2 + a_3*z + a_4
    hurwitz: [a_1 > 0, a_2 > 0, a_3 > 0, a_4 > 0, a_1*a_2*a_3 > a_3^2 + a_1^2*a_4]
  - id: clearly  # expect proved
    at: end of the proof of Theorem 3.1
    for_all: [k]
    holds: e_1*e_2*e_3 > e_3^2 + e_1^2*(q_1*q_2*q_3*q_4 - loop)
  - id: local  # expect proved
    at: Theorem 3.1
    stable: dfe
    given: R0 < 1
  - id: lyapunov-v1  # expect refuted (the proof drops omega_t*N_rs and takes N_0/N_h <= 1)
    at: Eq. (12)
    lyapunov: w*(N_ss - N_0 - N_0*log(N_ss/N_0)) + linear
    point: dfe
    given: [R0 <= 1, N_h <= N_0]
  - id: lyapunov-linear  # expect proved
    at: ours, not the paper's
    lyapunov: linear
    point: dfe
    given: R0 <= 1
  - id: global  # expect proved (the theorem stands, by another function than the paper's)
    at: Theorem 3.2
    globally_stable: dfe
    given: R0 < 1
  - id: dfe  # expect proved
    at: Eq. (4)
    dfe: {N_ss: Lambda_h/mu_h, S_t: Lambda_t/mu_t}
  - id: three-roots  # expect proved
    at: after Eq. (9)
    point: dfe
    wavenumber: k
    charpoly: (z + mu_h + D_1*k^2)*(z + mu_t + D_9*k^2)*(z + mu_h + omega_t + D_4*k^2)
  - id: a1-positive  # expect proved
    at: proof of Theorem 3.1
    for_all: [k]
    holds: e_1 > 0
  - id: a2-positive  # expect proved
    at: proof of Theorem 3.1
    for_all: [k]
    holds: e_2 > 0
  - id: a3-positive  # expect proved
    at: proof of Theorem 3.1
    for_all: [k]
    holds: e_3 > 0
  - id: a4-positive  # expect proved
    at: proof of Theorem 3.1
    for_all: [k]
    holds: q_1*q_2*q_3*q_4 - loop > 0
    given: R0 < 1
  - id: square-expanded  # expect refuted (slip: the term a_11*a_22*a_33*a_44^3 is missing)
    at: the expansion of a_3^2 + a_1^2*a_4, proof of Theorem 3.1
    for_all: [a_11, a_22, a_33, a_44, a_14, a_21, a_32, a_43]
    holds: >-
      (-(a_11*a_22*a_33 + a_11*a_22*a_44 + a_11*a_33*a_44 + a_22*a_33*a_44))^2 + (-(a_11 + a_22 + a_33 + a_44))^2 *
      (a_11*a_22*a_33*a_44 - a_43*a_32*a_21*a_14) = a_11^2*a_22^2*a_33^2 + 4*a_11^2*a_22^2*a_33*a_44
      + 4*a_11^2*a_22*a_33^2*a_44 + 4*a_11*a_22^2*a_33^2*a_44 + a_11^2*a_22^2*a_44^2 + 4*a_11^2*a_22*a_33*a_44^2
      + 4*a_11*a_22^2*a_33*a_44^2 + a_11^2*a_33^2*a_44^2 + 4*a_11*a_22*a_33^2*a_44^2 + a_22^2*a_33^2*a_44^2
      + a_11^3*a_22*a_33*a_44 + a_11*a_22^3*a_33*a_44 + a_11*a_22*a_33^3*a_44 - a_11^2*a_43*a_32*a_21*a_14
      - 2*a_11*a_22*a_43*a_32*a_21*a_14 - 2*a_11*a_33*a_43*a_32*a_21*a_14 - 2*a_11*a_44*a_43*a_32*a_21*a_14
      - a_22^2*a_43*a_32*a_21*a_14 - 2*a_22*a_33*a_43*a_32*a_21*a_14 - 2*a_22*a_44*a_43*a_32*a_21*a_14
      - a_33^2*a_43*a_32*a_21*a_14 - 2*a_33*a_44*a_43*a_32*a_21*a_14 - a_44^2*a_43*a_32*a_21*a_14
  - id: unstable  # expect proved
    at: Theorem 3.1
    unstable: dfe
    given: R0 > 1
  - id: v1-chain-rule  # expect proved
    at: Eq. (13)
    holds: >-
      dot(V_1) = w*(1 - N_0/N_ss)*dot(N_ss) + w*dot(N_es) + c_t*phi_t*alpha_t*dot(N_is)/k_2 + alpha_t*dot(E_t)
      + k_3*dot(I_t)
  - id: v1-derivative  # expect refuted (error: omega_t*N_rs is dropped, and the proof of Theorem 3.2 rests on that)
    at: Eq. (14)
    holds: >-
      dot(V_1) = w*(1 - N_0/N_ss)*(Lambda_h - c_t*phi_h*N_ss*I_t/N_h - mu_h*N_ss) + w*(c_t*phi_h*N_ss*I_t/N_h
      - k_1*N_es) + c_t*phi_t*alpha_t/k_2*(sigma_t*N_es - k_2*N_is) + alpha_t*(c_t*phi_t*N_is*S_t/N_t - k_3*E_t)
      + k_3*(alpha_t*E_t - k_4*I_t)
  - id: v1-first-bound  # expect refuted (error: the dropped term is positive where N_ss > N_0)
    at: Eq. (15)
    holds: dot(V_1) <= -mu_h*w*(N_ss - N_0)^2/N_ss + w*c_t*phi_h*N_0*I_t/N_h - k_3*k_4*I_t
  - id: v1-second-bound  # expect refuted (error: it also needs N_h >= N_0; the proof fails, the theorem stands)
    at: Eq. (16)
    holds: dot(V_1) <= -mu_h*w*(N_ss - N_0)^2/N_ss + k_3*k_4*I_t*(R0^2 - 1)
  - id: global-at-threshold  # expect proved
    at: after Eq. (18)
    globally_stable: dfe
    given: R0 <= 1
