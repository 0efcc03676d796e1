"""Sectors and plain switches: links that share one interface at each of their sites."""
from mininet.link import Intf
from mininet.net import Mininet

from .cable import Cable, Duct
from .relay import Relay, check_conditions
from .site import Site


class SectorLink(Cable):
    """It fails in the sector's relay, since its interfaces may carry other links too."""

    def __init__(self, sector: "Sector", number: int, ends: list[Intf], relay: Relay) -> None:
        self.intf1, self.intf2 = ends
        self.sector = sector
        self.number = number
        self.duct = sector.duct
        self.relay = relay
        self.conditions = "cable"
        self.muted: set[Intf] = set()

    def apply(self) -> None:
        assert self.relay
        muted = (self.intf1 in self.muted) + 2 * (self.intf2 in self.muted)
        self.relay.set_conditions(f"{self.conditions} mute={muted}", self.number)

    def set_conditions(self, conditions: str) -> None:
        check_conditions(conditions)
        self.conditions = conditions or "cable"
        self.apply()

    def set_mute(self, ends: list[Intf], mute: bool) -> None:
        self.muted = self.muted | set(ends) if mute else self.muted - set(ends)
        self.apply()

    def set_carrier(self, up: bool) -> None:
        """Only an end that has no other link can lose its carrier."""
        own = [end for end in self.ends if sum(end in link.ends for link in self.sector.links) == 1]
        self.set_silent(not up)
        self.duct.batch("ip", [f"link set {end.name} {'up' if up else 'down'}" for end in own])


class Sector:
    def __init__(self, duct: Duct, pairs: list[tuple[Site, Site]], seed: int) -> None:
        self.duct = duct
        members = {site: self.add_interface(site)
                   for site in dict.fromkeys(site for pair in pairs for site in pair)}
        relay = Relay(duct, [members[site].name for pair in pairs for site in pair], seed)
        self.links = [SectorLink(self, number, [members[a], members[b]], relay)
                      for number, (a, b) in enumerate(pairs)]

    def add_interface(self, site: Site) -> Intf:
        port = site.newPort()
        name, mac = f"{site.name}-eth{port}", Mininet.randMac()
        self.duct.plug([(name, mac, site)])
        return Intf(name, node=site, port=port, mac=mac, moveIntfFn=lambda *_: None)

    def set_silent(self, silent: bool) -> None:
        """As when the access point's radio dies."""
        for link in self.links:
            link.set_silent(silent)
