"""Mininet's prompt, with Periplus's commands."""
import itertools
import re
import shlex
import subprocess

from mininet.cli import CLI

from . import LabError, programs
from .cable import Cable
from .network import Lab
from .site import Site

HINT = """\
  periplusctl switches | links | route sN     ask the controller
  s0 ping sN                                  run a command at a site
  fail sA [sB]                                silence a switch or a link; carrier stays up
  cut sA [sB]                                 pull a switch's cables, or one link's
  repair sA [sB]                              undo either
  shape sA sB wifi | leo | geo | loss=10%     make a link a radio or a satellite; cable undoes it
  kill sN, start sN                           the controller at that root
  help, exit"""


class Prompt(CLI):
    prompt = "periplus> "

    def __init__(self, lab: Lab) -> None:
        self.lab = lab
        self.warned = ""
        super().__init__(lab.net)

    @classmethod
    def initReadline(cls) -> None:
        """Mininet's would leave a history file in root's home."""

    def waitForNode(self, node: Site) -> None:
        """Mininet's gives the running command all input, and so would eat the rest of a script."""
        if self.isatty():
            super().waitForNode(node)
        while node.waiting:
            print(node.monitor(), end="", flush=True)

    def onecmd(self, line: str) -> object:
        try:
            self.lab.check_running()
        except LabError as error:
            if str(error) != self.warned:
                print(f"warning: {error}", flush=True)
            self.warned = str(error)
        try:
            return super().onecmd(line)
        except (LabError, ValueError) as error:
            print(f"error: {error}", flush=True)
            return False

    def named_sites(self, line: str) -> list[Site]:
        names = line.split()
        if len(names) not in (1, 2) or len(set(names)) != len(names):
            raise LabError("name one switch, or the two ends of a link")
        return [self.lab.named(name) for name in names]

    def named_root(self, name: str) -> Site:
        if self.lab.named(name) not in self.lab.roots:
            raise LabError(f"{name} is no root; name one of "
                           + " ".join(root.name for root in self.lab.roots))
        return self.lab.named(name)

    def named_cables(self, line: str) -> list[Cable]:
        cables = self.lab.cables_at(*self.named_sites(line))
        if not cables:
            raise LabError(f"there is no link at {line}; `links` lists them")
        return cables

    def set_failed(self, line: str, failed: bool) -> None:
        self.named_cables(line)
        self.lab.set_failed(self.named_sites(line), failed)

    def do_fail(self, line: str) -> None:
        """fail sA [sB]: silences a switch or a link. Carrier stays up."""
        self.set_failed(line, True)

    def do_cut(self, line: str) -> None:
        """cut sA [sB]: pulls all of a switch's cables, or one link's. Carrier is lost."""
        for cable in self.named_cables(line):
            cable.set_carrier(False)

    def do_repair(self, line: str) -> None:
        """repair sA [sB]: undoes fail and cut."""
        self.set_failed(line, False)
        for cable in self.named_cables(line):
            cable.set_carrier(True)

    def do_shape(self, line: str) -> None:
        """shape [sA [sB]] [CONDITIONS]: gives links a profile (cable, wifi, leo or geo), or figures
        such as delay=40ms jitter=5ms loss=2% rate=10mbit. With no conditions, it shows them."""
        words = line.split()
        names = list(itertools.takewhile(lambda word: re.fullmatch(r"s\d+", word), words))
        for cable in self.named_cables(" ".join(names)) if names else self.lab.cables:
            if words[len(names):]:
                cable.set_conditions(" ".join(words[len(names):]))
            print(cable.title, cable.conditions, flush=True)

    def do_periplusctl(self, line: str) -> None:
        """periplusctl COMMAND: asks the controller. A switch's name stands for its address.
        With several roots, `periplusctl sN COMMAND` asks the one at sN."""
        words = shlex.split(line)
        root = self.named_root(words.pop(0)) if words and words[0] in self.mn else self.lab.root
        words = [self.mn[word].address if word in self.mn else word for word in words]
        subprocess.run([programs.find("periplusctl"), "-s", str(root.socket), *words])

    def do_kill(self, line: str) -> None:
        """kill sN: kills the controller at that root."""
        if self.named_root(line) not in self.lab.controllers:
            raise LabError(f"no controller runs at {line}")
        self.named_root(line).stop_processes("periplusd")

    def do_start(self, line: str) -> None:
        """start sN: starts the controller at that root again."""
        if self.named_root(line) in self.lab.controllers:
            raise LabError(f"the controller at {line} is running")
        self.lab.start_controller(self.named_root(line))

    def do_pingall(self, line: str) -> None:
        """pingall: pings every switch from its controller's host."""
        for site in self.lab.sites.values():
            answers = self.lab.owner_of(site).reaches(site, 3 if self.lab.has_real_links else 1)
            print(site.name, "answers" if answers else "is silent", flush=True)
