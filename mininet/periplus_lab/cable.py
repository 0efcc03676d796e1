"""Links between sites, and the ways in which they fail."""
import itertools
import subprocess
import time
from typing import Any

from mininet.link import Intf, Link

from .namespace import Namespace, finish
from .relay import Relay, check_conditions
from .site import Site

NFT_START_S = 0.03


class Duct(Namespace):
    """Every cable passes through this namespace. So it can lose its carrier with both of its
    interfaces up, as a real one does; an agent would undo `ip link set down`."""
    # Linux reports a change of carrier up to a second late if both ends have the same index.
    indexes = itertools.count(100)

    def __init__(self) -> None:
        super().__init__("duct")
        self.run("sysctl", "-qew", "net.ipv6.conf.default.disable_ipv6=1")

    def batch(self, program: str, lines: list[str]) -> None:
        self.run(program, "-batch", "-", given="".join(f"{line}\n" for line in lines))

    def plug(self, ends: list[tuple[str, str, Site]]) -> None:
        """Makes a veth pair to each site. Each end is an interface's name and MAC address."""
        self.batch("ip", [
            f"link add name {name} index {next(self.indexes)} up mtu 65535 type veth peer "
            f"name {name} index {next(self.indexes)} address {mac} mtu 1500 netns {site.pid}"
            for name, mac, site in ends])

    def set_carrier(self, cables: list["Cable"], up: bool) -> None:
        self.batch("ip", [f"link set {end.name} {'up' if up else 'down'}"
                          for cable in cables for end in cable.ends])


class Cable(Link):
    """Two veth pairs, whose inner ends have the names of the outer ones and are spliced."""

    def __init__(self, site1: Site, site2: Site, duct: Duct, seed: int, **params: Any) -> None:
        self.duct = duct
        self.seed = seed
        self.relay: Relay | None = None
        self.conditions = "cable"
        super().__init__(site1, site2, **params)

    def makeIntfPair(self, name1: str, name2: str, mac1: str, mac2: str, site1: Site, site2: Site,
                     **_: Any) -> None:
        self.duct.plug([(name1, mac1, site1), (name2, mac2, site2)])
        self.duct.batch("tc", [line for near, far in ((name1, name2), (name2, name1)) for line in (
            f"qdisc add dev {near} ingress",
            f"filter add dev {near} ingress protocol all u32 match u32 0 0 "
            f"action mirred egress redirect dev {far}")])

    @property
    def sites(self) -> set[Site]:
        return {self.intf1.node, self.intf2.node}

    @property
    def title(self) -> str:
        return f"{self.intf1.node.name}-{self.intf2.node.name}"

    def joins(self, *sites: Site) -> bool:
        return set(sites) <= self.sites

    def set_conditions(self, conditions: str) -> None:
        """The splice gives way to a relay when the link first needs one."""
        check_conditions(conditions)
        if not self.relay and conditions not in ("", "cable"):
            self.relay = Relay(self.duct, [end.name for end in self.ends], self.seed)
            self.relay.set_conditions("cable")
            self.duct.batch("tc", [f"qdisc delete dev {end.name} ingress" for end in self.ends])
        if self.relay:
            self.relay.set_conditions(conditions)
        self.conditions = conditions or "cable"

    def set_carrier(self, up: bool) -> None:
        self.duct.set_carrier([self], up)

    @property
    def ends(self) -> list[Intf]:
        return [self.intf1, self.intf2]

    def set_silent(self, silent: bool) -> None:
        """A silent link keeps its carrier, as a faded radio does."""
        self.set_mute(self.ends, silent)

    def set_mute(self, ends: list[Intf], mute: bool) -> None:
        """All at one moment: a detector that got a head start would shorten what is measured."""
        waiting = [end.node.launch(["nft", "-f", "/dev/stdin"], stdin=subprocess.PIPE,
                                   stderr=subprocess.PIPE) for end in ends]
        time.sleep(NFT_START_S)
        for end, process in zip(ends, waiting):
            table = f"netdev {end.name.replace('-', '_')}"
            hook = f'type filter hook egress device "{end.name}" priority 0; policy drop;'
            process.stdin.write((f"add table {table}\n" + (
                f"add chain {table} silence {{ {hook} }}\n" if mute else f"delete table {table}\n"
            )).encode())
            process.stdin.close()
        for process in waiting:
            process.stdin = None
            finish(process, "nft")
