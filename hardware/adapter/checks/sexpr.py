"""KiCad's files are nested lists in parentheses."""

import re
from dataclasses import dataclass, field


@dataclass
class Node:
    """One list. Its first word is its kind."""

    words: list[str] = field(default_factory=list)
    children: list["Node"] = field(default_factory=list)

    def all(self, kind: str) -> list["Node"]:
        return [child for child in self.children if child.words[0] == kind]

    def one(self, kind: str) -> "Node":
        (child,) = self.all(kind)
        return child

    def numbers(self) -> list[float]:
        return [float(word) for word in self.words[1:]]


def parse(text: str) -> Node:
    """The first list in `text`."""
    open_lists: list[Node] = []
    for token in re.finditer(r'"((?:\\.|[^"\\])*)"|[()]|[^\s()]+', text):
        if token[0] == "(":
            open_lists.append(Node())
        elif token[0] == ")":
            closed = open_lists.pop()
            if not open_lists:
                return closed
            open_lists[-1].children.append(closed)
        else:
            open_lists[-1].words.append(token[0] if token[1] is None else token[1])
    raise ValueError("the file ends inside a list")
