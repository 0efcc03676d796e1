"""A customer's host at one end of a circuit."""
from typing import Any

from mininet.link import Intf

from .namespace import Namespace
from .site import Site

INTERFACE = "customer"  # at the switch
CIRCUIT = "demo"
# A full frame, its label and the largest graph.
LINK_MTU = 1700


class Customer(Namespace):
    def __init__(self, name: str, site: Site, address: str, **params: Any) -> None:
        self.site = site
        self.address = address
        super().__init__(name, **params)

    def plug_in(self) -> None:
        """A veth would hand over packets with no checksum, which no cable does."""
        self.site.run("ip", "link", "add", INTERFACE, "type", "veth", "peer", "name", "eth0",
                      "netns", str(self.pid))
        self.run("sh", "-ec", f"ip address add {self.address}/24 dev eth0; ip link set lo up; "
                 "ethtool -K eth0 tx off; ip link set eth0 up")
        Intf("eth0", node=self, moveIntfFn=lambda *_: None, up=None)


def config_section(customers: list[Customer]) -> str:
    ends = ", ".join(f'"{host.site.address}:{INTERFACE}"' for host in customers)
    return f'module circuits {{ circuit "{CIRCUIT}" {{ ends = {{{ends}}} }} }}\n'
