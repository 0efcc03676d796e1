"""A paced UDP stream between two sites, and the longest gap in its arrival."""
import contextlib
import multiprocessing
import os
import socket
import struct
import threading
import time
from collections import Counter
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Iterator, Protocol

from . import LabError, programs
from .namespace import PATIENCE_S
from .site import SWITCH_NICENESS

CLONE_NEWNET = 0x40000000
SO_TIMESTAMPNS = 35
SO_RCVBUFFORCE = 33
PAYLOAD = bytes(1250)
TICK_S = 0.001
STRAGGLER_S = 0.1
TRACE_S = 0.01
TRICKLE_S = 0.01
TRICKLE_STRAGGLER_S = 1
# A stream that is stalled when its time is up goes on, so that a long gap is measured whole.
STALLED_S = 0.02
OVERTIME_S = 10


class Process(Protocol):
    pid: int


class Host(Process, Protocol):
    """A site, or a customer's host."""
    address: str


@dataclass
class Outcome:
    ms: float  # the longest gap
    sent: int
    lost: int
    resumed: bool  # if not, the gap is longer than was measured
    pause_at_ms: float  # when the gap began, from the start
    trace: list[int]  # datagrams that arrived in each TRACE_S


def enter(namespace: int) -> None:
    if programs.LIBC.setns(namespace, CLONE_NEWNET):
        raise LabError("cannot enter a site's network namespace")


@contextlib.contextmanager
def inside(site: Process) -> Iterator[None]:
    with open("/proc/self/ns/net") as home, open(f"/proc/{site.pid}/ns/net") as there:
        enter(there.fileno())
        try:
            yield
        finally:
            enter(home.fileno())


def socket_at(site: Host) -> socket.socket:
    with inside(site):
        made = socket.socket(socket.AF_INET, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
    made.bind((site.address, 0))
    return made


def drain(receiver: socket.socket, arrivals: list[float]) -> None:
    """The times are the kernel's, so a late reader makes no gap."""
    try:
        while True:
            seconds, nanoseconds = struct.unpack("qq", receiver.recvmsg(1, 64)[1][0][2])
            arrivals.append(seconds + nanoseconds / 1e9)
    except BlockingIOError:
        pass


def pump(sender: socket.socket, receiver: socket.socket, per_second: float, seconds: float,
         results: Connection) -> None:
    programs.die_with_parent()
    # A sender that the switches kept waiting would make gaps of its own.
    with contextlib.suppress(PermissionError):
        os.setpriority(os.PRIO_PROCESS, 0, SWITCH_NICENESS)
    arrivals = [time.time()]
    start = time.monotonic()
    target = receiver.getsockname()
    sent = 0
    while (elapsed := time.monotonic() - start) < seconds + OVERTIME_S:
        if elapsed >= seconds and time.time() - arrivals[-1] < STALLED_S:
            break
        while sent < elapsed * per_second:
            try:
                sender.sendto(PAYLOAD, target)
            except OSError:
                pass  # counted as lost
            sent += 1
        drain(receiver, arrivals)
        time.sleep(TICK_S)
    end = time.time()
    time.sleep(STRAGGLER_S)
    drain(receiver, arrivals)
    times = sorted([*arrivals, end])
    gap, began = max((later - earlier, earlier) for earlier, later in zip(times, times[1:])
                     if earlier < end)
    counts = Counter(int((arrival - arrivals[0]) / TRACE_S) for arrival in arrivals[1:])
    resumed = end - arrivals[-1] < gap
    results.send(Outcome(round(gap * 1000, 1), sent, sent - len(arrivals) + 1, resumed,
                         round((began - arrivals[0]) * 1000, 1),
                         [counts[step] for step in range(int(seconds / TRACE_S))]))
    os._exit(0)


class Stream:
    """It runs in a process of its own, so that whatever the lab does meanwhile cannot stall it."""

    def __init__(self, source: Host, target: Host, mbit: float, seconds: float) -> None:
        self.longest_s = seconds + OVERTIME_S + PATIENCE_S
        with socket_at(source) as sender, socket_at(target) as receiver:
            receiver.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
            receiver.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 16 << 20)
            self.results, theirs = multiprocessing.Pipe(duplex=False)
            per_second = mbit * 1e6 / 8 / len(PAYLOAD)
            self.process = multiprocessing.get_context("fork").Process(
                target=pump, args=(sender, receiver, per_second, seconds, theirs), daemon=True)
            self.process.start()
            theirs.close()

    def finish(self) -> Outcome:
        if not self.results.poll(self.longest_s):
            self.process.kill()
            raise LabError(f"the stream did not end within {self.longest_s:g} s")
        outcome: Outcome = self.results.recv()
        self.process.join()
        return outcome


class Trickle:
    """A slow stream that runs until it is finished, for counting what is lost."""

    def __init__(self, source: Host, target: Host) -> None:
        self.sender, self.receiver = socket_at(source), socket_at(target)
        self.arrivals: list[float] = []
        self.sent = 0
        self.receiver.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        self.stopping = threading.Event()
        self.thread = threading.Thread(target=self.run, daemon=True)
        self.thread.start()

    def run(self) -> None:
        while not self.stopping.wait(TRICKLE_S):
            with contextlib.suppress(OSError):  # counted as lost
                self.sender.sendto(b"trickle", self.receiver.getsockname())
            self.sent += 1
            drain(self.receiver, self.arrivals)

    def finish(self) -> tuple[int, int]:
        """How many were sent, and how many of those were lost."""
        self.stopping.set()
        self.thread.join()
        time.sleep(TRICKLE_STRAGGLER_S)
        drain(self.receiver, self.arrivals)
        self.sender.close()
        self.receiver.close()
        return self.sent, self.sent - len(self.arrivals)
