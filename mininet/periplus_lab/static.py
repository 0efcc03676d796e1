"""The yardstick for failover: a graph's paths as plain flows and fast-failover groups.

No header is pushed and no controller takes part, so what remains is the time that Open vSwitch
itself needs. A packet's DSCP says which of the paths it is on.
"""
import itertools
from typing import Any

from . import LabError
from .network import Lab
from .site import BRIDGE, Site

COOKIE = 1
LAST_DSCP = 63
Path = list[dict[str, Any]]


class StaticPaths:
    def __init__(self, lab: Lab, path: Path) -> None:
        self.sites = {site.address: site for site in lab.sites.values()}
        self.target = self.sites[path[-1]["to"]]
        self.labels = itertools.count(1)
        self.groups: dict[Site, list[str]] = {site: [] for site in self.sites.values()}
        self.flows: dict[Site, list[str]] = {site: [] for site in self.sites.values()}
        self.match = f"cookie={COOKIE},priority=65535,udp,nw_dst={self.target.address}"
        mac = self.target.run("ovs-vsctl", "get", "Interface", BRIDGE, "mac_in_use").strip('"\n')
        self.flows[self.target].append(f"{self.match},actions=set_field:{mac}->eth_dst,LOCAL")
        self.add_hops(path, 0)

    def buckets(self, hop: dict[str, Any], label: int) -> list[str]:
        """An alternative may turn back through the port of arrival."""
        bucket = (f"bucket=watch_port:{hop['port']},set_field:{label}->ip_dscp,"
                  f"load:0xffff->in_port[],output:{hop['port']}")
        if "alternative" not in hop:
            return [bucket]
        other = next(self.labels)
        if other > LAST_DSCP:
            raise LabError("the graph has too many paths for --static")
        self.add_hops(hop["alternative"][1:], other)
        return [bucket, *self.buckets(hop["alternative"][0], other)]

    def add_hops(self, path: Path, label: int) -> None:
        for hop in path:
            site = self.sites[hop["from"]]
            buckets = ",".join(self.buckets(hop, label))
            self.groups[site].append(f"group_id={label},type=ff,{buckets}")
            self.flows[site].append(f"{self.match},ip_dscp={label},actions=group:{label}")

    def install(self) -> None:
        for site, flows in self.flows.items():
            for command, lines in (("add-groups", self.groups[site]), ("add-flows", flows)):
                (site.home / command).write_text("\n".join(lines) + "\n")
                site.ofctl(command, str(site.home / command))

    def remove(self) -> None:
        for site in self.sites.values():
            site.ofctl("del-flows", f"cookie={COOKIE}/-1")
            site.ofctl("del-groups")
