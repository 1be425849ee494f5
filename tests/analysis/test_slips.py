import pytest
from helpers import HOST_VECTOR, SEIR, SIR, study


@pytest.mark.parametrize(
    ("equations", "words"),
    [
        (SIR.replace("- mu*R", "- mu*I"), "can drive R negative"),
        (SEIR.replace("I' = sigma*E", "I' = kappa*E"), "sigma*E leaves E, but kappa*E arrives in I"),
        (SEIR.replace("E' = beta*S*I", "E' = b*S*I"), "two ends differ"),
        (SEIR.replace("E' = beta*S*I", "E' = beta*S*I/(S + I)"), "two ends differ"),
        (SIR.replace("R' = gamma*I", "R' = gamma*S"), "two ends differ"),
        (SIR.replace("R' = gamma", "R' = gama"), "gama is one letter away from gamma"),
        (SIR.replace("beta", "beta_1").replace("I' = beta_1", "I' = beta1"), "beta1 is one letter away"),
        (SIR.replace("- mu*S", "- muS"), "write mu*S"),
    ],
)
def test_slips_are_named_with_their_line(equations, words):
    (notice, *_) = (notice for notice in study(equations).slips if words in str(notice))
    assert notice.place.line


@pytest.mark.parametrize(
    "equations",
    [
        SEIR,
        HOST_VECTOR,
        "T' = s - d*T - k*T*V; V' = k*T*V - a*V - p*V*Z; Z' = c*V*Z - h*Z",
        "S' = L - beta*S*W - zeta*S; I' = beta*S*W - (zeta + eta)*I; W' = theta*I - xi*W",
        "S' = L - betaI*S*I - muS*S; I' = betaI*S*I - muI*I",
        "I' = b*(N - I - R)*I - g*I; R' = g*I - m*R",
        "S' = m*(1 - p*I) - b*S*I - m*S; I' = b*S*I + m*p*I - (g + m)*I",
        "S' = L - b*S*I - m*S; E' = (1 - p)*b*S*I - (k + m)*E; I' = p*b*S*I + k*E - (g + m)*I",
    ],
)
def test_sound_models_get_no_warning(equations):
    assert study(equations).slips == []
