"""TCP between a circuit's two hosts, beside plain flows over the same links."""
import socket
import statistics
import threading
import time
from typing import Any

from .customer import INTERFACE, Customer
from .network import Lab
from .site import Site
from .static import COOKIE
from .stream import inside

BLOCK = bytes(1 << 16)


def send_until(connection: socket.socket, deadline: float) -> None:
    with connection:
        while time.monotonic() < deadline:
            connection.sendall(BLOCK)


def mbit_between(source: Customer, target: Customer, seconds: float) -> float:
    with inside(target):
        listener = socket.create_server((target.address, 0))
    with listener, inside(source):
        sender = socket.create_connection(listener.getsockname(), timeout=30)
        receiver = listener.accept()[0]
    start = time.monotonic()
    sending = threading.Thread(target=send_until, args=(sender, start + seconds), daemon=True)
    sending.start()
    received = 0
    with receiver:
        receiver.settimeout(30)
        while block := receiver.recv(1 << 20):
            received += len(block)
    return round(received * 8 / 1e6 / (time.monotonic() - start), 1)


def port_towards(lab: Lab, site: Site, neighbour: Site | None) -> str:
    if not neighbour:
        return INTERFACE
    return next(str(end.name) for end in lab.cables_at(site, neighbour)[0].ends if end.node is site)


def add_plain_flows(lab: Lab, path: list[Site], target: Customer) -> None:
    """ARP still takes the circuit."""
    for site, neighbour in zip(path, [*path[1:], None]):
        site.ofctl("add-flow", f"cookie={COOKIE},priority=65535,ip,nw_dst={target.address},"
                   f'actions=output:"{port_towards(lab, site, neighbour)}"')


def measure(lab: Lab, runs: int, seconds: float) -> dict[str, Any]:
    near, far = lab.customers
    lab.await_whole()
    sites = {site.address: site for site in lab.sites.values()}
    path = [sites[address] for address in lab.ask("circuits")[0]["path"]]
    rates: dict[str, list[float]] = {"circuit_mbit": [], "plain_mbit": []}
    for _ in range(runs):
        rates["circuit_mbit"].append(mbit_between(near, far, seconds))
        add_plain_flows(lab, path, far)
        add_plain_flows(lab, path[::-1], near)
        rates["plain_mbit"].append(mbit_between(near, far, seconds))
        for site in path:
            site.ofctl("del-flows", f"cookie={COOKIE}/-1")
    return rates | {"ratio": round(statistics.median(
        circuit / plain for circuit, plain in zip(*rates.values())), 2)}
