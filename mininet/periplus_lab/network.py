"""The whole network: building it, failing parts of it, and taking it away."""
import contextlib
import re
import shutil
import signal
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterator

from mininet.net import Mininet

from . import LabError, programs
from .cable import Cable, Duct
from .credentials import Credentials
from .customer import LINK_MTU, Customer, config_section
from .namespace import PATIENCE_S
from .sector import Sector
from .site import Site, wait_until
from .topology import Topology

# A link that fails again sooner than this after a repair is taken to flap, and is held.
FLAP_MEMORY_S = 3
LONGEST_HOLD_S = 330
MOST_DIAGNOSED = 8
ENDING_SIGNALS = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP}


@dataclass
class Settings:
    config: Path
    agent: bool = True
    datapath: str | None = None
    tls: bool = False
    seed: int = 1  # of the links' losses and stalls
    circuit: str | None = None  # its two switches, such as "s2-s7"


@dataclass
class Join:
    site: Site
    hops: int | None
    seconds: float  # since the links came up


class Lab:
    def __init__(self, topology: Topology, settings: Settings) -> None:
        self.topology = topology
        self.settings = settings
        self.sites: dict[int, Site] = {}
        self.cables: list[Cable] = []
        self.sectors: list[Sector] = []
        self.customers: list[Customer] = []
        self.modules: dict[str, Any] = {}
        self.links_up_at = 0.0
        self.has_kernel_datapath = False
        # Mininet's own start-up would change the host's limits and sysctls for good.
        Mininet.inited = True
        self.net = Mininet(host=Site, link=Cable, controller=None, build=False)
        # Not under TMPDIR: the paths of Unix sockets must stay short.
        self.directory = Path(tempfile.mkdtemp(prefix="periplus-lab-", dir="/tmp"))
        self.config = settings.config
        self.duct = Duct()

    def __enter__(self) -> "Lab":
        return self

    def __exit__(self, *_: object) -> None:
        """The links and bridges go with their namespaces. A second Ctrl-C has to wait."""
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, ENDING_SIGNALS)
        for site in self.sites.values():
            site.stop_processes()
            site.terminate()
        for customer in self.customers:
            customer.terminate()
        for cable in self.net.links:
            if cable.relay:
                cable.relay.stop()
        self.duct.terminate()
        shutil.rmtree(self.directory)
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)

    @property
    def roots(self) -> list[Site]:
        return [self.sites[number] for number in self.topology.roots]

    @property
    def root(self) -> Site:
        return self.roots[0]

    @property
    def controllers(self) -> list[Site]:
        """The roots whose controllers run."""
        return [root for root in self.roots if "periplusd" in root.processes]

    def configure(self, credentials: Credentials | None) -> None:
        """The configuration that was given, and the sections that this lab needs besides."""
        given = self.settings.config.resolve()
        parts = sorted(given.glob("[!.]*.conf")) if given.is_dir() else [given]
        more = credentials.section() if credentials else ""
        if len(self.roots) > 1 and not any(
                re.search(rb"^[^#]*\bmodule\W+domains\b", line)
                for part in parts if part.is_file() for line in part.read_bytes().splitlines()):
            more += "module domains {}\n"
        more += config_section(self.customers) if self.customers else ""
        self.config = self.directory / "conf.d" if more else given
        if more:
            self.config.mkdir()
            for number, part in enumerate(parts):
                (self.config / f"{number:04}-{part.stem}.conf").symlink_to(part)
            (self.config / "lab.conf").write_text(more)

    def wire(self) -> None:
        for number in sorted(self.topology.labels):
            self.sites[number] = self.net.addHost(f"s{number}", number=number,
                                                  home=self.directory / f"s{number}")
        laid: dict[int, Cable] = {}
        for place, sector in enumerate(self.topology.sectors):
            if place not in laid:
                laid |= self.lay([place] if sector is None else [
                    other for other, its in enumerate(self.topology.sectors) if its == sector])
            self.cables.append(laid[place])
            if self.topology.conditions[place]:
                laid[place].set_conditions(self.topology.conditions[place])

    def lay(self, places: list[int]) -> dict[int, Cable]:
        """One cable, or all the links of a sector, by their places in the topology."""
        links = [self.topology.links[place] for place in places]
        pairs = [(self.sites[a], self.sites[b]) for a, b in links]
        seed = self.settings.seed * 1000 + places[0]
        if self.topology.sectors[places[0]] is None:
            return {places[0]: self.net.addLink(*pairs[0], duct=self.duct, seed=seed)}
        self.sectors.append(Sector(self.duct, pairs, seed))
        self.net.links += self.sectors[-1].links
        return dict(zip(places, self.sectors[-1].links))

    def add_customers(self, circuit: str) -> None:
        sites = [self.named(name) for name in circuit.split("-")]
        if len(set(sites)) != 2 or len(sites) != 2:
            raise LabError("--circuit takes two different switches, such as s2-s7")
        for site in self.sites.values():
            site.run("ip", "-batch", "-", given="".join(
                f"link set {name} mtu {LINK_MTU}\n" for name in site.intfNames()) or "\n")
        for number, site in enumerate(sites, 1):
            self.customers.append(self.net.addHost(f"h{site.name[1:]}", cls=Customer, site=site,
                                                   address=f"192.168.7.{number}"))
            self.customers[-1].plug_in()

    def start_switches(self) -> None:
        for site in self.sites.values():
            site.start_database()
        for site in self.sites.values():
            site.start_switch()

    def raise_links(self) -> None:
        """Times run from before the first of them."""
        self.links_up_at = time.time()
        self.duct.set_carrier(self.cables, True)

    def build(self) -> None:
        """Leaves the roots managed, every other switch prepared, and the links down."""
        self.wire()
        if self.settings.circuit:
            self.add_customers(self.settings.circuit)
        self.duct.set_carrier(self.cables, False)
        self.start_switches()
        credentials = Credentials(self.directory / "pki") if self.settings.tls else None
        self.configure(credentials)
        self.prepare_switches(credentials)
        self.has_kernel_datapath = self.root.has_kernel_datapath()
        for root in self.roots:
            self.start_controller(root)

    def prepare_switches(self, credentials: Credentials | None) -> None:
        datapath = ["--datapath", self.settings.datapath] if self.settings.datapath else []
        for site in self.sites.values():
            files = credentials.issue(site.address) if credentials else []
            site.start_preparing(datapath + files + ["--root"] * (site in self.roots),
                                 self.settings.agent)
        for site in self.sites.values():
            site.await_prepared()

    def start_controller(self, root: Site) -> None:
        def root_is_managed() -> bool:
            root.check_running()
            try:
                return any(row["root"] and row["state"] == "managed"
                           for row in root.ask("switches"))
            except LabError:
                return False
        root.spawn("periplusd", [programs.find("periplusd"), "--control-socket", str(root.socket),
                                 "-c", str(self.config)])
        wait_until(root_is_managed, "the root; the lab needs the default address and network")
        self.modules = {row["name"]: row["options"] for row in root.ask("modules")}

    def ask(self, command: str, *arguments: str) -> Any:
        return self.root.ask(command, *arguments)

    def claims(self) -> list[dict[str, Any]]:
        """Each controller's managed switches, with its root as their `owner`."""
        return [row | {"owner": root} for root in self.controllers for row in root.ask("switches")
                if row["state"] == "managed"]

    def managed(self) -> dict[str, Any]:
        """Of two claims on one switch, the later is the true one."""
        return {row["address"]: row
                for row in sorted(self.claims(), key=lambda row: float(row["managed_at"]))}

    def borders(self) -> list[dict[str, Any]]:
        """Each is listed from both sides."""
        return [border for root in self.controllers if "domains" in self.modules
                for domain in root.ask("domains") for border in domain["borders"]]

    def owner_of(self, site: Site) -> Site:
        """The first root, if it has none."""
        row = self.managed().get(site.address) if len(self.roots) > 1 else None
        owner: Site = row["owner"] if row else self.root
        return owner

    def reaches(self, site: Site) -> bool:
        return self.owner_of(site).reaches(site, self.ping_patience_s)

    @property
    def has_real_links(self) -> bool:
        return any(cable.conditions != "cable" for cable in self.cables)

    @property
    def ping_patience_s(self) -> float:
        return 10 if self.has_real_links else 0.1

    def path(self, site: Site, direction: str) -> list[str]:
        """The addresses on the way between the root and the site."""
        hops = self.ask("route", site.address)[direction]["path"]
        return [hops[0]["from"], *(hop["to"] for hop in hops)]

    def count_failures(self) -> int:
        """Times that a link has been called down, as restoration has counted them."""
        if "restoration" not in self.modules:
            raise LabError("counting failures needs module restoration in the configuration")
        return sum(row["value"] for row in self.ask("counters")
                   if row["module"] == "restoration" and row["counter"] in ("failures", "flaps"))

    def processor_ms(self) -> Counter[str]:
        """What each program has used so far, at all the sites together."""
        spent: Counter[str] = Counter()
        for site in self.sites.values():
            for program, process in site.processes.items():
                with contextlib.suppress(OSError):  # a thread has just ended
                    for thread in Path(f"/proc/{process.pid}/task").glob("*/schedstat"):
                        spent[program] += int(thread.read_text().split()[0]) // 10**6
        return spent

    def check_running(self) -> None:
        for site in self.sites.values():
            site.check_running()

    def wait_until(self, condition: Callable[[], object], what: str,
                   timeout_s: float = PATIENCE_S) -> None:
        """Gives up at once if a process of any switch has died."""
        def holds() -> object:
            self.check_running()
            return condition()
        wait_until(holds, what, timeout_s)

    def explain_absence(self, missing: list[Site]) -> str:
        """A switch next to a managed one is asked why. The rest are cut off behind those."""
        edge = [site for site in missing
                if any(cable.sites - set(missing) for cable in self.cables_at(site))]
        asked = edge[:MOST_DIAGNOSED]
        rows = {row["address"]: row for root in self.controllers for row in root.ask("switches")}
        with ThreadPoolExecutor(MOST_DIAGNOSED) as pool:
            answers = list(pool.map(Site.diagnose, asked))
        return "".join(
            f"\n{site.name}: {rows.get(site.address, {}).get('waiting') or answer}"
            for site, answer in zip(asked, answers))

    def boot(self, timeout_s: float) -> Iterator[Join]:
        waiting = [self.sites[number]
                   for number in self.topology.reachable() - set(self.topology.roots)]
        self.raise_links()
        while waiting:
            if time.time() > self.links_up_at + timeout_s:
                raise LabError(f"after {timeout_s:g} s these are not managed: "
                               + " ".join(site.name for site in waiting)
                               + self.explain_absence(waiting))
            time.sleep(0.1)
            self.check_running()
            rows = self.managed()
            joins = [Join(site, row["hops"], row["managed_at"] - self.links_up_at)
                     for site in waiting if (row := rows.get(site.address))]
            for join in sorted(joins, key=lambda join: join.seconds):
                waiting.remove(join.site)
                yield join

    def is_whole(self) -> bool:
        links = sum(row["state"] == "up" and "held" not in row
                    for root in self.controllers for row in root.ask("links"))
        borders = sum(row["state"] == "up" for row in self.borders())
        return (2 * links + borders == 2 * len(self.cables)
                and len(self.claims()) == len(self.managed()) == len(self.sites))

    def await_bfd(self, timeout_s: float = PATIENCE_S) -> None:
        """For up to a second after a session is up, one end may still send at its slow rate."""
        def is_fast(session: str) -> bool:
            own, remote = re.findall(r"Minimum TX Interval: (\d+)ms", session)
            return "Forwarding: true" in session and own == remote and (
                own != "1000" or self.modules["bfd"]["interval-ms"] == 1000)

        def is_up(site: Site) -> bool:
            sessions = re.findall(r"^---- (?:s\d+-eth\d+|bfd:s\d+:live) ----$(.*?)(?=^----|\Z)",
                                  site.run("ovs-appctl", "bfd/show"), re.M | re.S)
            return sum(map(is_fast, sessions)) == len(self.cables_at(site))
        if "bfd" in self.modules:
            self.wait_until(lambda: all(map(is_up, self.sites.values())), "BFD on every link",
                            timeout_s)

    def await_circuit(self) -> None:
        if self.customers:
            self.wait_until(lambda: self.ask("circuits")[0]["state"] == "up", "the circuit")

    def await_whole(self) -> None:
        """A busy machine raises false alarms, so the network must also stay whole a while."""
        def stays_whole() -> bool:
            self.await_bfd()
            if not self.is_whole():
                return False
            time.sleep(FLAP_MEMORY_S if self.modules.get("restoration", {}).get("hold-s") else 0.3)
            return self.is_whole()
        self.wait_until(stays_whole, "every switch and link", LONGEST_HOLD_S)
        self.await_circuit()

    def named(self, name: str) -> Site:
        for site in self.sites.values():
            if site.name == name:
                return site
        raise LabError(f"there is no switch {name}; they are "
                       + " ".join(site.name for site in self.sites.values()))

    def cables_at(self, *sites: Site) -> list[Cable]:
        return [cable for cable in self.cables if cable.joins(*sites)]

    def set_failed(self, sites: list[Site], failed: bool) -> None:
        """Silences one switch, or the links between two. Carrier stays up."""
        if len(sites) > 1 or self.has_kernel_datapath:
            for cable in self.cables_at(*sites):
                cable.set_silent(failed)
        if len(sites) == 1:
            sites[0].signal("ovs-vswitchd", signal.SIGSTOP if failed else signal.SIGCONT)
