"""The source of one Python function, written a line at a time.

It holds only numbers and names of its own, so nothing that a user wrote is ever compiled.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping

_LOCAL = re.compile(r"\bv\d+\b")


class Listing:
    def __init__(self, namespace: Mapping[str, object]) -> None:
        self.namespace = dict(namespace)
        self.lines: list[str] = []
        self._names: dict[str, str] = {}
        self._required: set[str] = set()

    def let(self, expression: str) -> str:
        """A name for an expression, which is computed once however often it is asked for."""
        if expression.isidentifier():
            return expression
        if expression not in self._names:
            self._names[expression] = name = f"v{len(self._names)}"
            self.lines.append(f"{name} = {expression}")
        return self._names[expression]

    def hold(self, thing: object) -> str:
        """A name for something that has no literal, or too long a one."""
        name = f"held{len(self.namespace)}"
        self.namespace[name] = thing
        return name

    def require(self, condition: str) -> None:
        if condition not in self._required:
            self._required.add(condition)
            self.lines.append(f"if not ({condition}): raise FloatingPointError")

    def function(self, parameters: str, result: str, *, frugal: bool) -> Callable[..., object]:
        """The compiled function. If it is `frugal`, it frees each array after its last use."""
        lines = [*self.lines, f"return {result}"]
        if frugal:
            last = {name: n for n, line in enumerate(lines) for name in _LOCAL.findall(line)}
            spent = defaultdict(list)
            for name, n in last.items():
                spent[n].append(name)
            for n in spent.keys() - {len(self.lines)}:
                lines[n] += f"\n del {', '.join(spent[n])}"
        source = "\n ".join([f"def generated({parameters}):", *lines])
        defined: dict[str, Callable[..., object]] = {}
        exec(compile(source, "<kernel>", "exec"), self.namespace, defined)
        return defined["generated"]
