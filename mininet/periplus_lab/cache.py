"""Fills a switch's flow cache, as the traffic of many users does."""
import re
import socket
import struct

from .site import BRIDGE, Site, wait_until
from .stream import inside

BURST = 100
AN_HOUR_MS = 3_600_000


def frame_from(number: int) -> bytes:
    ip = struct.pack("!BBHIBBHII", 0x45, 0, 46, 0, 64, 253, 0, 0xc6120000 + number, 0xc0000201)
    return bytes.fromhex("060000000002 060000000001 0800") + ip + bytes(26)


def count(site: Site) -> int:
    found = re.search(r"flows: *(\d+)", site.run("ovs-appctl", "dpctl/show"))
    return int(found.group(1)) if found else 0


def fill(site: Site, flows: int) -> None:
    """The frames go to a second bridge, whose one flow reads their source address and drops them.
    All bridges of a switch share its cache."""
    datapath = site.run("ovs-vsctl", "get", "Bridge", BRIDGE, "datapath_type").strip()
    site.run("ip", "link", "add", "users", "up", "type", "veth", "peer", "name", "users-port")
    site.run("ip", "link", "set", "users-port", "up")
    site.run("ovs-vsctl", "set", "Open_vSwitch", ".", f"other_config:max-idle={AN_HOUR_MS}",
             "other_config:min-revalidate-pps=0",
             "--", "add-br", "load", "--", "add-port", "load", "users-port",
             "--", "set", "Bridge", "load", f"datapath_type={datapath}", "fail_mode=secure")
    site.run("ovs-ofctl", "add-flow", "load", "ip,actions=move:ip_src->reg0")
    with inside(site):
        wire = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
        wire.bind(("users", 0))
    sent = 0

    def is_full() -> bool:
        """Open vSwitch raises its limit on cached flows only by degrees."""
        nonlocal sent
        for _ in range(BURST):
            wire.send(frame_from(sent))
            sent += 1
        return count(site) >= flows
    with wire:
        wait_until(is_full, f"{flows} cached flows in {site.name}", 300)
