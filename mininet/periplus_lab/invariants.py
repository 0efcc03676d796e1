"""What must hold of a network once it is calm."""
import itertools
import re
from typing import Any, Iterator

from . import LabError
from .cable import Cable
from .network import Lab
from .site import Site

DECLARED = "cookie=0xd000000000000000/0xf000000000000000"
End = tuple[str, str]


def ends_of_cable(cable: Cable) -> frozenset[End]:
    return frozenset((end.node.address, end.name) for end in cable.ends)


def end_of_row(row: dict[str, Any], end: str) -> End:
    return row[end]["address"], row[end].get("name", "")


def connected(roots: list[Site], working: list[Cable]) -> set[Site]:
    found = set(roots)
    while more := {far for cable in working if cable.sites & found for far in cable.sites} - found:
        found |= more
    return found


def wrong_switches(lab: Lab, sites: set[Site]) -> Iterator[str]:
    claims = [row["address"] for row in lab.claims()]
    for site in lab.sites.values():
        if claims.count(site.address) != (site in sites):
            yield (f"{site.name} is {'connected' if site in sites else 'cut off'}, and managed by "
                   f"{claims.count(site.address)} controllers")


def wrong_links(lab: Lab, working: list[Cable]) -> Iterator[str]:
    links = [(frozenset(end_of_row(row, end) for end in "ab"), row["state"])
             for root in lab.controllers for row in root.ask("links")]
    up = {ends for ends, state in links if state == "up"}
    bordering = {end_of_row(row, "a") for row in lab.borders() if row["state"] == "up"}
    for cable in lab.cables:
        ends = ends_of_cable(cable)
        if (2 if ends in up else len(ends & bordering)) != 2 * (cable in working):
            yield f"link {cable.title} is {'not up' if cable in working else 'up'}"
    for ends in {ends for ends, _ in links} - set(map(ends_of_cable, lab.cables)):
        yield f"there is no such link as {sorted(ends)}"


def wrong_table(owner: Site, site: Site) -> Iterator[str]:
    held = sorted(re.findall(r"^ cookie=(0x\w+)", site.ofctl("dump-flows", DECLARED), re.M))
    try:
        declared = sorted(row["cookie"] for row in owner.ask("flows", site.address))
    except LabError:  # it has lost its owner since the first check
        declared = []
    if held != declared:
        yield (f"{site.name} lacks the flows {sorted(set(declared) - set(held))}, and should not "
               f"have {sorted(set(held) - set(declared))}")


def parted_roots(lab: Lab, working: list[Cable]) -> Iterator[str]:
    for a, b in itertools.combinations(lab.controllers, 2):
        if b in connected([a], working) and not a.reaches(b, max(1, lab.ping_patience_s)):
            yield f"{a.name} cannot ping {b.name}"


def breaches(lab: Lab, working: list[Cable]) -> Iterator[str]:
    """The cheap checks come first, so that a caller who waits can stop at the first breach."""
    sites = connected(lab.controllers, working)
    yield from wrong_switches(lab, sites)
    yield from wrong_links(lab, [cable for cable in working if cable.sites <= sites])
    yield from parted_roots(lab, working)
    for site in sites:
        owner = lab.owner_of(site)
        if not owner.reaches(site, lab.ping_patience_s):
            yield f"{site.name} does not answer a ping"
        yield from wrong_table(owner, site)
