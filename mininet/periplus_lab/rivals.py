"""What people use in place of Periplus, on the same networks and under the same faults."""
import re
import shutil
import socket
import sys
import time
from pathlib import Path
from typing import Iterator

from . import LabError
from .network import Join, Lab
from .site import BRIDGE, CONTROLLER, SWITCH_NICENESS, Site, wait_until

POLL_S = 0.005
FRR_PROGRAMS = Path("/usr/lib/frr")
# A hop costs 96, so a smaller penalty would not make it take one more to avoid a satellite.
BABEL_INTERFACES = "default link-quality true enable-timestamps true max-rtt-penalty 256"
FRR_LOGGING = "log stdout debugging\ndebug bfd peer\n"
# The shortest timers that FRR allows, and BFD as Periplus has it.
FRR_BFD = FRR_LOGGING + "bfd\n profile fast\n  receive-interval 10\n  transmit-interval 10\n"
FRR_INTERFACE = """interface {name}
 ip ospf network point-to-point
 ip ospf dead-interval minimal hello-multiplier 10
 ip ospf retransmit-interval 1
 ip ospf bfd
 ip ospf bfd profile fast
"""
FRR_ROUTER = """router ospf
 ospf router-id {address}
 timers throttle spf 0 0 0
 timers throttle lsa all 0
 timers lsa min-arrival 0
 network 10.0.0.0/8 area 0
"""


def as_address(proc_hex: str) -> str:
    return socket.inet_ntoa(int(proc_hex, 16).to_bytes(4, sys.byteorder))


def kernel_table(site: Site, name: str) -> list[list[str]]:
    lines = Path(f"/proc/{site.pid}/net/{name}").read_text().splitlines()
    return [line.split() for line in lines[1:]]


class Rival(Lab):
    def ready_addresses(self) -> set[str]:
        raise NotImplementedError

    def next_hop(self, site: Site, towards: Site) -> Site:
        raise NotImplementedError

    def boot(self, timeout_s: float) -> Iterator[Join]:
        waiting = {self.sites[number] for number in self.topology.reachable()} - {self.root}
        self.raise_links()
        while waiting:
            ready, seconds = self.ready_addresses(), time.time() - self.links_up_at
            if seconds > timeout_s:
                raise LabError(f"after {timeout_s:g} s, {len(waiting)} switches are not reached")
            for site in [site for site in waiting if site.address in ready]:
                waiting.remove(site)
                yield Join(site, None, seconds)
            time.sleep(POLL_S)

    def beyond(self, site: Site, interface: str) -> Site:
        cable = next(cable for cable in self.cables_at(site)
                     if interface in (end.name for end in cable.ends))
        return (cable.sites - {site}).pop()

    def path(self, site: Site, direction: str) -> list[str]:
        stops = [site]
        while stops[-1] is not self.root and len(stops) <= len(self.sites):
            stops.append(self.next_hop(stops[-1], self.root))
        return [stop.address for stop in stops]


class Routed(Rival):
    """A routing protocol in the kernel. A switch counts once it and the root have routes to each
    other, so the time leaves out its OpenFlow session."""

    def start_router(self, site: Site) -> None:
        raise NotImplementedError

    def build(self) -> None:
        self.wire()
        self.directory.chmod(0o711)
        self.has_kernel_datapath = True
        for number, cable in enumerate(self.cables):
            cable.set_carrier(False)
            for side, end in enumerate(cable.ends):
                address = f"10.78.{number // 128}.{number % 128 * 2 + side}/31"
                end.node.run("ip", "address", "add", address, "dev", end.name)
        for site in self.sites.values():
            site.run("ip", "address", "add", f"{site.address}/32", "dev", "lo")
            site.run("ip", "link", "set", "lo", "up")
            site.run("sysctl", "-qw", "net.ipv4.ip_forward=1", "net.ipv4.conf.all.rp_filter=0")
            self.start_router(site)

    @staticmethod
    def routes(site: Site) -> dict[str, str]:
        """The interface for each destination that can be reached."""
        return {as_address(row[1]): row[0] for row in kernel_table(site, "route")
                if row[0] not in ("*", "lo")}

    def ready_addresses(self) -> set[str]:
        known = self.routes(self.root)
        return {site.address for site in self.sites.values()
                if site.address in known and self.root.address in self.routes(site)}

    def next_hop(self, site: Site, towards: Site) -> Site:
        """With no route, a packet gets no further."""
        interface = self.routes(site).get(towards.address)
        return self.beyond(site, interface) if interface else site


class Babel(Routed):
    """babeld, told to weigh both loss and round trips, with its own default timers."""

    def start_router(self, site: Site) -> None:
        if not shutil.which("babeld"):
            raise LabError("babeld is not installed; run scripts/install-packages bench")
        site.spawn("babeld", [
            "babeld", "-c", "/dev/null", "-I", f"{site.home}/babeld.pid", "-S",
            f"{site.home}/babeld.state", "-C", BABEL_INTERFACES, *site.intfNames()])

    def count_failures(self) -> int:
        """It reports none: a link only gets dearer."""
        return 0


class Frr(Routed):
    """OSPF with BFD, at the shortest timers."""
    bfd = FRR_BFD

    def build(self) -> None:
        if not (FRR_PROGRAMS / "ospfd").exists():
            raise LabError("FRR is not installed; run scripts/install-packages bench")
        super().build()
        for site in self.sites.values():
            wait_until(lambda: site.address in self.show(site, "ip ospf interface lo"),
                       f"FRR on {site.name}")

    def start_router(self, site: Site) -> None:
        shutil.chown(site.home, "frr")
        interfaces = "".join(FRR_INTERFACE.format(name=name) for name in site.intfNames())
        configs = {"zebra": "", "bfdd": self.bfd,
                   "ospfd": interfaces + FRR_ROUTER.format(address=site.address)}
        for name, config in configs.items():
            (site.home / f"{name}.conf").write_text(config)
            site.spawn(name, [
                "nice", f"-n{SWITCH_NICENESS}", str(FRR_PROGRAMS / name), "--vty_port=0",
                f"--config_file={site.home}/{name}.conf", f"--pid_file={site.home}/{name}.pid",
                f"--socket={site.home}/zserv", f"--vty_socket={site.home}",
                *[f"--bfdctl={site.home}/bfdctl"] * (name == "bfdd")])
            wait_until((site.home / f"{name}.vty").exists, f"{name} on {site.name}")

    @staticmethod
    def show(site: Site, what: str) -> str:
        return site.run("vtysh", f"--vty_socket={site.home}", "-c", f"show {what}")

    def count_failures(self) -> int:
        """Both ends log each. Their counters would not do: those go with a lost neighbour."""
        logs = "".join((site.home / "bfdd.log").read_text() for site in self.sites.values())
        return len(re.findall(r"state-change: .* up -> down", logs)) // 2

    def is_whole(self) -> bool:
        def is_settled(site: Site) -> bool:
            links = len(self.cables_at(site))
            return (self.show(site, "ip ospf neighbor").count("Full") == links
                    and len(re.findall(r"\bup\b", self.show(site, "bfd peers brief"))) == links)
        return all(map(is_settled, self.sites.values()))


class FrrDefault(Frr):
    """The same, with FRR's own BFD timers, 300 ms times three."""
    bfd = FRR_LOGGING + "bfd\n profile fast\n"


class Rstp(Rival):
    """Open vSwitch's own in-band mode over its rapid spanning tree. A switch counts once its
    connection to ovs-testcontroller is up."""

    def build(self) -> None:
        if not shutil.which("ovs-testcontroller"):
            raise LabError("ovs-testcontroller is missing; run scripts/install-packages bench")
        self.wire()
        self.start_switches()
        for site in self.sites.values():
            self.make_bridge(site)
        for cable in self.cables:
            cable.set_carrier(False)
        self.root.run("ip", "address", "add", f"{CONTROLLER}/32", "dev", BRIDGE)
        self.root.spawn("ovs-testcontroller", ["ovs-testcontroller", "--hub", "--noflow",
                                               "-OOpenFlow13", f"ptcp:6653:{CONTROLLER}"])
        for site in self.sites.values():
            site.run("ovs-vsctl", "set-controller", BRIDGE, f"tcp:{CONTROLLER}",
                     "--", "set", "Controller", BRIDGE, "max_backoff=1000")
            site.ofctl("add-flow", "priority=1,actions=normal")

    def make_bridge(self, site: Site) -> None:
        """Every link is declared point-to-point, which lets RSTP agree without its timers."""
        ports = [word for name in site.intfNames() for word in (
            "--", "add-port", BRIDGE, name, "--", "set", "Port", name,
            "other_config:rstp-admin-p2p-mac=1", "other_config:rstp-port-auto-edge=false")]
        site.run("ovs-vsctl", "add-br", BRIDGE, "--", "set", "Bridge", BRIDGE,
                 "datapath_type=netdev", "fail_mode=secure", "rstp_enable=true",
                 f"other_config:rstp-priority={4096 if site is self.root else 32768}", *ports)
        site.run("sysctl", "-qw", "net.ipv4.conf.all.arp_ignore=1")
        site.run("ip", "address", "add", f"{site.address}/16", "dev", BRIDGE)
        for interface in (BRIDGE, "lo"):
            site.run("ip", "link", "set", interface, "up")

    def ready_addresses(self) -> set[str]:
        established = "01"
        return {as_address(row[2].split(":")[0]) for row in kernel_table(self.root, "tcp")
                if row[1].endswith(":19FD") and row[3] == established}

    @staticmethod
    def ports(site: Site) -> list[tuple[str, str, str]]:
        """Each one's name, role and state."""
        return re.findall(r"^ +(s\d+-eth\d+) +(\w+) +(\w+)", site.run("ovs-appctl", "rstp/show"),
                          re.M)

    def next_hop(self, site: Site, towards: Site) -> Site:
        return self.beyond(site, next(name for name, role, _ in self.ports(site) if role == "Root"))

    def is_whole(self) -> bool:
        """A link that has fallen silent has two ends that forward, and so no blocked one."""
        states = [state for site in self.sites.values() for *_, state in self.ports(site)]
        blocked = len(self.cables) - len(self.sites) + 1
        return (states.count("Discarding") == blocked and "Learning" not in states
                and all(self.root.reaches(site) for site in self.sites.values()))


RIVALS: dict[str, type[Lab]] = {"frr": Frr, "frr-default": FrrDefault, "babel": Babel,
                                "rstp": Rstp}
