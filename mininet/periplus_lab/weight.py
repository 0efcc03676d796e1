"""What the protocol costs: the bytes and time of each join, flows, and discovery messages."""
import socket
import struct
import time
from dataclasses import dataclass
from typing import Any, Iterator

from .network import Join, Lab
from .site import BRIDGE
from .stream import SO_RCVBUFFORCE, SO_TIMESTAMPNS, inside

ETH_P_ALL = 3
IPV4, NSH = b"\x08\x00", b"\x89\x4f"
NSH_BYTES, NEXT_IS_NSH = 24, 4
OPENFLOW_PORT = 6653
ROUNDS_S = 3


@dataclass
class Segment:
    time: float
    length: int  # of the whole frame, graph and all
    addresses: set[str]
    openflow: bool


def read_segment(when: float, frame: bytes) -> Segment | None:
    """None unless it is TCP."""
    at, more_headers = 14, frame[12:14] == NSH
    if frame[12:14] not in (IPV4, NSH):
        return None
    while more_headers:
        more_headers = frame[at + 3] == NEXT_IS_NSH
        at += NSH_BYTES
    if frame[at + 9] != socket.IPPROTO_TCP:
        return None
    return Segment(when, len(frame), {socket.inet_ntoa(frame[at + i:at + i + 4]) for i in (12, 16)},
                   OPENFLOW_PORT in struct.unpack_from("!HH", frame, at + 20))


def start_capture(lab: Lab) -> socket.socket:
    with inside(lab.root):
        capture = socket.socket(socket.AF_PACKET, socket.SOCK_RAW | socket.SOCK_NONBLOCK,
                                socket.htons(ETH_P_ALL))
        capture.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        capture.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 256 << 20)
    return capture


def segments_on_links(lab: Lab, capture: socket.socket) -> Iterator[Segment]:
    with inside(lab.root):  # where the interfaces have their names
        try:
            while True:
                frame, stamp, _, (interface, *_) = capture.recvmsg(65536, 64)
                seconds, nanoseconds = struct.unpack("qq", stamp[0][2])
                segment = read_segment(seconds + nanoseconds / 1e9, frame)
                if segment and interface not in ("lo", BRIDGE):
                    yield segment
        except BlockingIOError:
            pass


def weigh_join(lab: Lab, join: Join, segments: list[Segment]) -> dict[str, Any]:
    """From when its first SYN reaches the root, until it is managed."""
    managed_at = lab.links_up_at + join.seconds
    own = [segment for segment in segments
           if join.site.address in segment.addresses and segment.time <= managed_at]
    began = min(segment.time for segment in own if segment.openflow)
    return {"name": join.site.name, "hops": join.hops, "seconds": round(join.seconds, 4),
            "protocol_ms": round((managed_at - began) * 1000, 1),
            "bytes": sum(segment.length for segment in own)}


def count_messages(lab: Lab) -> dict[str, float]:
    """In a round of discovery, when nothing changes."""
    def read() -> dict[str, int]:
        return {row["counter"]: row["value"] for row in lab.ask("counters")}
    before = read()
    time.sleep(ROUNDS_S)
    after = read()
    rounds = after["rounds"] - before["rounds"]
    return {name.replace("-", "_"): round((after[name] - before[name]) / rounds, 1)
            for name in ("packet-outs", "packet-ins")}


def measure(lab: Lab, timeout_s: float) -> dict[str, Any]:
    with start_capture(lab) as capture:
        joins = list(lab.boot(timeout_s))
        segments = list(segments_on_links(lab, capture))
    return {"joins": [weigh_join(lab, join, segments) for join in joins]}


def measure_at_rest(lab: Lab) -> dict[str, Any]:
    lab.await_whole()
    time.sleep(ROUNDS_S)  # for the first audit of the links' sizes
    return {"links": len(lab.cables), "round": count_messages(lab),
            "flows": [{"name": site.name, "ports": len(lab.cables_at(site)),
                       "root": site in lab.roots, "flows": site.count_flows()}
                      for site in lab.sites.values()]}
