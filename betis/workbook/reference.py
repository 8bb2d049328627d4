"""The book's API reference, from the signatures and docstrings of the public names."""

import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from typing import Any

MODULES = [
    "betis", "betis.scores", "betis.baselines", "betis.policies", "betis.pooling", "betis.plots",
    "betis.claims", "betis.playground", "betis.workbook.page",
]  # fmt: skip


def entry(name: str, thing: Any, level: int) -> Iterator[str]:
    """Docstrings are laid out as plain text, so they are shown as they are."""
    call = name
    if callable(thing) and not (inspect.isclass(thing) and issubclass(thing, BaseException | int)):
        arguments = [
            p.replace(annotation=p.empty) for p in inspect.signature(thing).parameters.values()
        ]
        call += re.sub(r"self(, )?", "", str(inspect.Signature(arguments)), count=1)
    yield f"{'#' * level} {name}\n\n```python\n{call}\n```"
    if text := inspect.cleandoc(thing.__doc__ or ""):
        yield f"```text\n{text}\n```"
    for part, member in vars(thing).items() if inspect.isclass(thing) else ():
        if part[0] != "_" and (inspect.isfunction(member) or isinstance(member, property)):
            yield from entry(f"{name}.{part}", member, level + 1)


def page() -> str:
    parts = ["# API reference"]
    for module in map(import_module, MODULES):
        own = [
            n for n, t in vars(module).items() if getattr(t, "__module__", "") == module.__name__
        ]
        parts.append(f"## {module.__name__}")
        for name in getattr(module, "__all__", own):
            thing = getattr(module, name)
            if name[0] != "_" and (inspect.isfunction(thing) or inspect.isclass(thing)):
                parts += entry(name, thing, 3)
    return "\n\n".join(parts) + "\n"
