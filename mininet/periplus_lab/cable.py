"""Links between sites, and the ways in which they fail."""
import itertools
import subprocess
import time
from typing import Any

from mininet.link import Intf, Link

from . import LabError
from .site import Site

NFT_START_S = 0.03


class Cable(Link):
    # Linux reports a change of carrier up to a second late if both ends have the same index.
    indexes = itertools.count(100)

    @classmethod
    def makeIntfPair(cls, name1: str, name2: str, mac1: str, mac2: str, site1: Site, site2: Site,
                     **_: Any) -> None:
        site1.run("ip", "link", "add", "name", name1, "index", str(next(cls.indexes)),
                  "address", mac1, "type", "veth", "peer", "name", name2,
                  "index", str(next(cls.indexes)), "address", mac2, "netns", str(site2.pid))

    @property
    def sites(self) -> set[Site]:
        return {self.intf1.node, self.intf2.node}

    @property
    def title(self) -> str:
        return f"{self.intf1.node.name}-{self.intf2.node.name}"

    def joins(self, *sites: Site) -> bool:
        return set(sites) <= self.sites

    def set_carrier(self, up: bool) -> None:
        self.intf1.cmd("ip link set", self.intf1.name, "up" if up else "down")

    @property
    def ends(self) -> list[Intf]:
        return [self.intf1, self.intf2]

    def set_silent(self, silent: bool) -> None:
        """A silent link keeps its carrier, as a faded radio does."""
        self.set_mute(self.ends, silent)

    @staticmethod
    def set_mute(ends: list[Intf], mute: bool) -> None:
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
            with process.stderr:
                errors = process.stderr.read().decode(errors="replace")
            if process.wait():
                raise LabError(f"nft: {errors.strip()}")
