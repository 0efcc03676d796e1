"""The flood benchmark: a switch joins while forged SYNs pour into one port of the lab's network."""
import multiprocessing
import os
import random
import re
import socket
import struct
import sys
import time
from pathlib import Path
from typing import Any

from . import LabError, programs
from .figures import summarize
from .network import Lab
from .site import CONTROLLER, Site
from .stream import TICK_S, inside

SYNS_PER_SECOND = 10000
DIFFERENT_SYNS = 50000
LEAD_S = 3
LONGEST_S = 600


def checksum(data: bytes) -> bytes:
    total = sum(struct.unpack(f"!{len(data) // 2}H", data))
    return struct.pack("!H", ~(total % 0xffff) & 0xffff)


def forged_syn(source: str) -> bytes:
    ends = socket.inet_aton(source) + socket.inet_aton(CONTROLLER)
    ip = struct.pack("!BBHIBB", 0x45, 0, 40, 0, 64, socket.IPPROTO_TCP)
    tcp = struct.pack("!HHIIBBH", random.randrange(1024, 65536), 6653, 1, 0, 0x50, 2, 65535)
    pseudo = ends + struct.pack("!HH", socket.IPPROTO_TCP, 20)
    return (bytes.fromhex("025050000001 060000000001 0800") + ip + checksum(ip + ends) + ends
            + tcp + checksum(pseudo + tcp) + bytes(2))


def pour(wire: socket.socket, frames: list[bytes], sent: Any) -> None:
    programs.die_with_parent()
    start = time.monotonic()
    while (elapsed := time.monotonic() - start) < LONGEST_S:
        while sent.value < elapsed * SYNS_PER_SECOND:
            wire.send(frames[sent.value % len(frames)])
            sent.value += 1
        time.sleep(TICK_S)
    os._exit(0)


def forge(lab: Lab) -> list[bytes]:
    """Half are in the names of the lab's own switches."""
    known = [site.address for site in lab.sites.values()]
    return [forged_syn(random.choice(known) if number % 2 else
                       f"10.77.{random.randrange(255)}.{random.randrange(256)}")
            for number in range(DIFFERENT_SYNS)]


def wire_from(lab: Lab, near: Site, far: Site) -> socket.socket:
    cable = lab.cables_at(near, far)[0]
    with inside(near):
        wire = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
    wire.bind(((cable.intf1 if cable.intf1.node is near else cable.intf2).name, 0))
    return wire


def join_once(lab: Lab, joiner: Site) -> dict[str, Any]:
    """The switch comes back empty, and the time runs from when its links come up."""
    prepared = joiner.times_prepared()
    for cable in lab.cables_at(joiner):
        cable.set_carrier(False)
    joiner.stop_processes("ovs-vswitchd")
    joiner.start_switch()
    lab.wait_until(lambda: joiner.times_prepared() > prepared, f"the agent on {joiner.name}")
    time.sleep(LEAD_S)
    since = time.time()
    for cable in lab.cables_at(joiner):
        cable.set_carrier(True)
    lab.wait_until(lambda: lab.managed().get(joiner.address, {}).get("managed_at", 0) > since,
                   f"{joiner.name} to join")
    outcome = {"ms": round((lab.managed()[joiner.address]["managed_at"] - since) * 1000, 1)}
    print(outcome, file=sys.stderr, flush=True)
    lab.await_whole()
    return outcome


def controller_kb(lab: Lab) -> int:
    status = Path(f"/proc/{lab.root.processes['periplusd'].pid}/status").read_text()
    return int(re.findall(r"VmRSS:\s*(\d+)", status)[0])


def sessions_but(lab: Lab, joiner: Site) -> int:
    return sum(row["sessions"] + (row["state"] == "lost") for row in lab.ask("switches")
               if row["address"] != joiner.address)


def run(lab: Lab, link: list[Site], joiner: Site, runs: int) -> dict[str, Any]:
    if len(link) != 2 or joiner in link or joiner is lab.root:
        raise LabError("flood a link, and let a switch join that is neither on it nor the root")
    lab.await_whole()
    sessions, memory = sessions_but(lab, joiner), [controller_kb(lab)]
    sent = multiprocessing.RawValue("q")
    with wire_from(lab, link[0], link[1]) as wire:
        pourer = multiprocessing.get_context("fork").Process(
            target=pour, args=(wire, forge(lab), sent), daemon=True)
        pourer.start()
    began = time.monotonic()
    joins = []
    for _ in range(runs):
        joins.append(join_once(lab, joiner))
        memory.append(controller_kb(lab))
    seconds = time.monotonic() - began
    pourer.kill()
    return {"join": summarize(joins), "seconds": round(seconds),
            "syns_per_second": round(sent.value / seconds), "controller_kb": memory,
            "sessions_lost": sessions_but(lab, joiner) - sessions}
