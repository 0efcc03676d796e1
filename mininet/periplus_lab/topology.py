"""Networks to build: the paper's six by name, or a file."""
import re
from dataclasses import dataclass
from pathlib import Path

from . import LabError

MAX_SWITCHES = 1000

# The networks of the Periplus paper's evaluation, and a ring. Node 0 is the root.
NAMED = {
    "single": "0-1",
    "linear": " ".join(f"{node}-{node + 1}" for node in range(15)),
    "ring": " ".join(f"{node}-{(node + 1) % 8}" for node in range(8)),
    "simple": "0-1 1-2 2-3 3-8 8-4 1-5 5-4 1-6 6-7 7-4",
    "b4": "0-1 1-2 1-3 2-5 3-4 3-6 4-5 4-7 4-8 5-6 6-7 6-8 7-8 7-11 8-10 9-10 9-11 10-11 "
          "10-12 11-12",
    "clos": "0-1 1-5 2-5 5-13 5-14 3-6 4-6 6-13 6-14 1-7 2-7 7-15 7-16 3-8 4-8 8-15 8-16 "
            "1-9 2-9 9-17 9-18 3-10 4-10 10-17 10-18 1-11 2-11 11-19 11-20 3-12 4-12 12-19 12-20",
    "mesh": "0-1 1-2 2-3 3-4 4-5 5-1 6-7 7-8 8-9 9-10 10-6 11-12 12-13 13-14 14-15 15-16 "
            "16-11 2-5 7-10 12-15 3-6 4-11 8-13 9-16",
}


@dataclass
class Topology:
    """Switch N is called sN."""

    labels: dict[int, str]
    links: list[tuple[int, int]]
    root: int

    def reachable(self) -> set[int]:
        found = {self.root}
        while more := {far for a, b in self.links for near, far in ((a, b), (b, a))
                       if near in found} - found:
            found |= more
        return found


def number_nodes(names: list[str]) -> dict[str, int]:
    """Names that are small numbers already stay as they are."""
    if all(re.fullmatch(r"0|[1-9][0-9]{0,3}", name) for name in names):
        return {name: int(name) for name in names}
    return {name: number for number, name in enumerate(names)}


def from_edges(edges: list[tuple[str, str]], root: str | None) -> Topology:
    names = list(dict.fromkeys(name for edge in edges for name in edge))
    if not 0 < len(names) <= MAX_SWITCHES:
        raise LabError(f"the network has {len(names)} switches; the lab runs 1 to {MAX_SWITCHES}")
    numbers = number_nodes(names)
    if root is not None and root not in numbers:
        raise LabError(f"there is no node {root!r} to be the root; the first is {names[0]!r}")
    return Topology({number: name for name, number in numbers.items()},
                    [(numbers[a], numbers[b]) for a, b in edges if a != b],
                    min(numbers.values()) if root is None else numbers[root])


def read_edges(path: Path) -> list[tuple[str, str]]:
    try:
        text = path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise LabError(f"cannot read {path}: {error}; name a UTF-8 edge list, "
                       f"or one of {', '.join(NAMED)}") from error
    edges = []
    for number, line in enumerate(text.splitlines(), 1):
        names = line.partition("#")[0].replace(",", " ").split()
        if len(names) == 1:
            raise LabError(f"{path}:{number}: one name alone; write two on each line")
        if names:
            edges.append((names[0], names[1]))
    return edges


def load(name: str, root: str | None = None) -> Topology:
    if name.lower() in NAMED and not Path(name).is_file():
        return from_edges(re.findall(r"(\d+)-(\d+)", NAMED[name.lower()]), root)
    return from_edges(read_edges(Path(name)), root)
