"""What must hold of a network once it is calm."""
import re
from typing import Any, Iterator

from .cable import Cable
from .network import Lab
from .site import Site

DECLARED = "cookie=0xd000000000000000/0xf000000000000000"
Ends = frozenset[tuple[str, str]]


def ends_of_cable(cable: Cable) -> Ends:
    return frozenset((end.node.address, end.name) for end in (cable.intf1, cable.intf2))


def ends_of_row(row: dict[str, Any]) -> Ends:
    return frozenset((row[end]["address"], row[end]["name"]) for end in "ab")


def connected(lab: Lab, working: list[Cable]) -> set[Site]:
    found = {lab.root}
    while more := {far for cable in working if cable.sites & found for far in cable.sites} - found:
        found |= more
    return found


def wrong_switches(lab: Lab, sites: set[Site]) -> Iterator[str]:
    managed = lab.managed()
    for site in lab.sites.values():
        if (site.address in managed) != (site in sites):
            yield f"{site.name} is " + ("not managed" if site in sites else "cut off, yet managed")


def wrong_links(lab: Lab, working: list[Cable]) -> Iterator[str]:
    states = {ends_of_row(row): row["state"] for row in lab.ask("links")}
    for cable in lab.cables:
        state = states.pop(ends_of_cable(cable), "unknown")
        if (state == "up") != (cable in working):
            yield f"link {cable.title} is {state}"
    for ends in states:
        yield f"there is no such link as {sorted(ends)}"


def wrong_table(lab: Lab, site: Site) -> Iterator[str]:
    held = sorted(re.findall(r"^ cookie=(0x\w+)", site.ofctl("dump-flows", DECLARED), re.M))
    declared = sorted(row["cookie"] for row in lab.ask("flows", site.address))
    if held != declared:
        yield (f"{site.name} lacks the flows {sorted(set(declared) - set(held))}, and should not "
               f"have {sorted(set(held) - set(declared))}")


def breaches(lab: Lab, working: list[Cable]) -> Iterator[str]:
    """The cheap checks come first, so that a caller who waits can stop at the first breach."""
    sites = connected(lab, working)
    yield from wrong_switches(lab, sites)
    yield from wrong_links(lab, [cable for cable in working if cable.sites <= sites])
    for site in sites:
        if not lab.reaches(site):
            yield f"{site.name} does not answer a ping"
        yield from wrong_table(lab, site)
