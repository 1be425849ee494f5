"""The model file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from sympy import Expr, Symbol

from symepi.errors import InputError, Place
from symepi.model.domain import Domain
from symepi.model.expressions import symbols_in
from symepi.model.system import TIME, Definition, Model
from symepi.model.text import Text
from symepi.readers.claims import name_in, read_claims, states_in
from symepi.readers.document import Entry, compose, read_file
from symepi.readers.equations import head, read_equation, sort_lines, uses_pi_as_parameter
from symepi.readers.formulas import OVER_AGE, OVER_SPACE, Scope
from symepi.readers.values import check_diffusion, check_not_circular, read_domain, read_scenario, unused_values

_VALUE_KEYS = ("parameters", "initial", "until")
KEYS = (
    *("title", "source", "equations", "from", "infected", "new_infections", "disease_free", "functions", "assume"),
    *(*_VALUE_KEYS, "scenarios", "space", "age", "newborn", "let", "claims"),
)
_RETYPE = "Type the equations under 'equations: |' in a model file."


def read_model_file(path: Path, shown: str) -> Model:
    if path.suffix.lower() in (".tex", ".md", ".xml", ".sbml"):
        raise InputError("this version does not read LaTeX, Markdown or SBML files", _RETYPE, Place(shown))
    return read_model(read_file(path, shown), shown)


def read_model(string: str, file: str) -> Model:
    root = compose(string, file)
    fields = {key: entry for key, entry in root.fields(KEYS).items() if not entry.is_blank}
    if "from" in fields:
        raise InputError("this version does not read LaTeX, Markdown or SBML files", _RETYPE, fields["from"].place)
    if "equations" not in fields:
        raise InputError("the file has no equations", "Add 'equations: |' and one equation a line.", root.place)
    places = {key.string: Place(file, key.place.line) for key, _ in root.pairs()}
    model, scope = _read_system(fields, Model(file, (), Domain(), places=places))
    model = _read_choices(fields, model, scope)
    model = _read_values(fields, model, replace(scope, operators={}))
    model = replace(model, notices=tuple(scope.notices))
    if "let" in fields:
        model = replace(model, lets=_read_lets(fields["let"], model))
    if "claims" in fields:
        model = read_claims(fields["claims"], model)
    return replace(model, notices=(*model.notices, *unused_values(model)))


def equation_scope(model: Model) -> Scope:
    """The names of the equations, where any new name is a parameter."""
    return Scope(
        states=[state.name for state in model.states],
        coordinates=[symbol.name for symbol in model.coordinates],
        functions=model.functions,
        definitions={definition.name: definition for definition in model.definitions},
        operators=OVER_SPACE | (OVER_AGE if model.age else {}),
        pi_is_parameter=Symbol("pi") in model.parameters,
    )


def _read_system(fields: Mapping[str, Entry], model: Model) -> tuple[Model, Scope]:
    space, age = _intervals(fields, "space", 2), _intervals(fields, "age", 1)
    if space and age:
        raise InputError("a model cannot have both space and age", "Keep one.", model.places["age"])
    variables = _functions(fields)
    t_has_value = "parameters" in fields and any(key.string.strip() == "t" for key, _ in fields["parameters"].pairs())
    coordinates = [*["t"] * (not t_has_value), *(symbol.name for symbol in (*space, *age))]
    declared = {name: Text(name, model.places["functions"]) for name in variables}
    rates, definitions = sort_lines(fields["equations"].statements(), ["t", *coordinates], declared)
    if not rates:
        raise InputError("there is no differential equation", "Write one as S' = ...", model.places["equations"])
    scope = Scope(
        states=list(rates),
        coordinates=coordinates,
        functions=list(variables),
        definitions=definitions,
        operators=OVER_SPACE | (OVER_AGE if age else {}),
        pi_is_parameter=uses_pi_as_parameter([*rates.values(), *(d.body for d in definitions.values())]),
    )
    model = replace(
        model,
        title=" ".join(fields["title"].text().string.split()) if "title" in fields else "",
        source=" ".join(fields["source"].text().string.split()) if "source" in fields else "",
        equations=tuple(read_equation(Symbol(name), text, scope) for name, text in rates.items()),
        shorthand={
            Symbol(name): scope.expression(Text(name, d.body.place))
            for name, d in definitions.items()
            if not d.arguments
        },
        definitions=tuple(definitions.values()),
        functions=tuple(variables),
        space=space,
        age=age,
        domain=Domain({TIME: ">"} if t_has_value else {}),
    )
    if age and model.diffuses:
        raise InputError("a model cannot have both diffusion and age", "Keep one.", model.places["age"])
    if "newborn" in fields:
        if not age:
            raise InputError("newborn needs an age", "Add 'age: {a: [0, 80]}'.", model.places["newborn"])
        model = replace(model, newborn=_by_state(fields["newborn"], model, replace(scope, operators=OVER_AGE)))
    return model, scope


def _read_choices(fields: Mapping[str, Entry], model: Model, scope: Scope) -> Model:
    """``infected``, ``new_infections``, ``disease_free`` and ``assume``."""
    scope = replace(scope, operators=OVER_AGE if model.age else {})
    if "infected" in fields:
        model = replace(model, infected=states_in(fields["infected"].texts(), model.states))
    if "disease_free" in fields:
        model = replace(model, disease_free=_by_state(fields["disease_free"], model, scope))
        for state, value in model.disease_free.items():
            if value.has(*model.states):
                remedy = "Write it in the parameters; leave out a state that follows from the others."
                raise InputError(
                    f"the disease-free {state} is given in terms of a state", remedy, fields["disease_free"].place
                )
    others = (*model.states, *model.coordinates)
    in_definitions = symbols_in(*model.shorthand.values(), *model.disease_free.values())
    parameters = list(
        dict.fromkeys([*model.parameters, *model.domain.signs, *(s for s in in_definitions if s not in others)])
    )
    closed = replace(
        scope,
        known={symbol.name for symbol in (*parameters, *others)} | {f"{state}_0" for state in model.states},
        unknown_remedy="Only names from the equations may stand here.",
    )
    if "new_infections" in fields:
        model = replace(model, new_infections=_by_state(fields["new_infections"], model, closed))
        for state in model.new_infections or ():
            if model.infected and state not in model.infected and (model.new_infections or {})[state] != 0:
                remedy = f"Add {state} to infected, or remove it here."
                raise InputError(
                    f"{state} is not infected, so it has no new infections", remedy, model.places["new_infections"]
                )
    assumptions = fields["assume"].statements() if "assume" in fields else []
    return replace(model, domain=read_domain(assumptions, parameters, _functions(fields), closed))


def _read_values(fields: Mapping[str, Entry], model: Model, scope: Scope) -> Model:
    named = fields["scenarios"].pairs() if "scenarios" in fields else []
    model = replace(
        model,
        values=read_scenario("default", fields, model, scope),
        scenarios={key.string: read_scenario(key.string, e.fields(_VALUE_KEYS), model, scope) for key, e in named},
    )
    check_not_circular(model.values, model.place_of("parameters"))
    for key, _ in named:
        check_not_circular(model.scenario(key.string), key.place)
        if TIME in model.scenarios[key.string].parameters and TIME in model.coordinates:
            raise InputError(
                "t is time, so a scenario cannot give it a value", "Give it one at the top too.", key.place
            )
    check_diffusion(model)
    for symbol in (*model.space, *model.age):
        if any(symbol in scenario.parameters for scenario in (model.values, *model.scenarios.values())):
            cause = f"{symbol} is a coordinate, so it cannot be given a value"
            raise InputError(cause, "Rename one of the two.", model.place_of("parameters"))
    return model


def _read_lets(entry: Entry, model: Model) -> tuple[Definition, ...]:
    taken = {equation.state.name: equation.text for equation in model.equations}
    taken |= {definition.name: definition.body for definition in model.definitions}
    taken |= {name: Text(name, model.places["functions"]) for name in model.functions}
    rates, lets = sort_lines(entry.statements(), [symbol.name for symbol in model.coordinates], taken)
    for name, text in rates.items():
        raise InputError(f"let cannot hold the equation of {name}", "Move it under equations.", text.place)
    for symbol in model.parameters:
        if symbol.name in lets:
            remedy = "Move the definition under equations, or choose another name."
            raise InputError(f"{symbol} is a parameter of the equations", remedy, lets[symbol.name].body.place)
    return tuple(lets.values())


def _functions(fields: Mapping[str, Entry]) -> dict[str, str]:
    """Each unspecified function, with the name of its argument."""
    variables = {}
    for text in fields["functions"].texts() if "functions" in fields else ():
        name, arguments = head(text) or ("", ())
        if len(arguments) != 1:
            raise InputError(f"{text.string} is not a function of one argument", "Write it as phi(u).", text.place)
        variables[name] = arguments[0]
    return variables


def _intervals(fields: Mapping[str, Entry], key: str, most: int) -> dict[Symbol, tuple[Expr, Expr]]:
    intervals = {}
    for name, entry in fields[key].pairs() if key in fields else ():
        ends = [Scope().expression(text) for text in entry.texts()]
        if len(ends) != 2 or (ends[1] - ends[0]).is_nonpositive:
            raise InputError(f"{name.string} needs an interval", "Write [low, high].", entry.place)
        intervals[name_in(name)] = ends[0], ends[1]
        if len(intervals) > most or name_in(name) == TIME:
            raise InputError(f"{key} takes at most {most}, and not t", "Remove this variable.", name.place)
    return intervals


def _by_state(entry: Entry, model: Model, scope: Scope) -> dict[Symbol, Expr]:
    states = states_in([key for key, _ in entry.pairs()], model.states)
    terms = [[scope.expression(text) for text in value.texts() or [value.text()]] for _, value in entry.pairs()]
    return {state: sum(parts[1:], parts[0]) for state, parts in zip(states, terms, strict=True)}
