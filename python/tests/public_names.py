"""Lists what a script can rely on in the phaseret package, one fact a line. Run it to record a release."""

import dataclasses
import inspect
import typing

import phaseret


def public_names():
    return sorted(line for name in phaseret.__all__ for line in _facts(name, getattr(phaseret, name)))


def _facts(name, value):
    yield name
    if inspect.isfunction(value):
        yield from _parameters(name, value)
    elif issubclass(value, dict):
        yield from (f"{name}[{key}]" for key in _keys(value))
    else:
        yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:-1])
        members = {*vars(value), *vars(value).get("__annotations__", ())}
        protocols = {"__enter__", "__exit__", "_repr_png_"}
        yield from (f"{name}.{member}" for member in members if member in protocols or not member.startswith("_"))
        if dataclasses.is_dataclass(value):
            yield from (f"{name} field {i} is {field.name}" for i, field in enumerate(dataclasses.fields(value)))


def _parameters(name, function):
    parameters = inspect.signature(function).parameters.values()
    yield f"{name} requires {[p.name for p in parameters if p.default is p.empty]}"
    for position, p in enumerate(parameters):
        yield f"{name}({p.name})" if p.default is p.empty else f"{name}({p.name}={p.default!r})"
        if p.kind is not p.KEYWORD_ONLY:
            yield f"{name} argument {position} is {p.name}"


def _keys(kind):
    """The keys of a TypedDict at every depth."""
    if isinstance(kind, type) and issubclass(kind, dict):
        for key, inner in typing.get_type_hints(kind).items():
            yield key
            yield from (f"{key}.{deeper}" for deeper in _keys(inner))
    for argument in typing.get_args(kind):
        yield from _keys(argument)


if __name__ == "__main__":
    print(*public_names(), sep="\n")
