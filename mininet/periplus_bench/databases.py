"""The databases of played switches, with agents that open every access port at once."""
import json
import selectors
import socket
import threading
from types import SimpleNamespace
from typing import Any

OVSDB_PORT = 6640
WANTED, ANSWER = "periplus-access:", "periplus-access-answer:"
FIRST_ACCESS_PORT = 0xd000


class Database:
    """It holds only the bridge's own row."""

    def __init__(self, address: str, controller: str) -> None:
        self.socket = socket.create_connection((controller, OVSDB_PORT), None, (address, 0))
        self.keys = {"periplus-access-version": "1"}
        self.text = ""

    def tables(self) -> dict[str, Any]:
        return {"Interface": {"bridge": {"new": {
            "name": "periplus0", "external_ids": ["map", list(self.keys.items())]}}}}

    def mutate(self, operations: list[Any]) -> None:
        for operation in operations:
            for _, verb, (_, pairs) in operation["mutations"]:
                self.keys |= dict(pairs) if verb == "insert" else {}
        for number, key in enumerate([key for key in self.keys if key.startswith(WANTED)]):
            self.keys[ANSWER + key.removeprefix(WANTED)] = f"userspace {FIRST_ACCESS_PORT + number}"

    def answer(self, request: dict[str, Any]) -> None:
        replies = [{"id": request["id"], "error": None,
                    "result": self.tables() if request["method"] == "monitor" else []}]
        if request["method"] == "transact":
            self.mutate(request["params"][1:])
            replies.insert(0, {"id": None, "method": "update", "params": [None, self.tables()]})
        self.socket.sendall("".join(map(json.dumps, replies)).encode())

    def read(self) -> bool:
        """False at the end."""
        block = self.socket.recv(1 << 16)
        self.text += block.decode()
        try:
            while True:
                request, end = json.JSONDecoder().raw_decode(self.text.lstrip())
                self.text = self.text.lstrip()[end:]
                self.answer(request)
        except json.JSONDecodeError:
            return bool(block)


def serve(databases: list[Database]) -> None:
    with selectors.DefaultSelector() as selector:
        for database in databases:
            selector.register(database.socket, selectors.EVENT_READ, database)
        try:
            while all(key.data.read() for key, _ in selector.select()):
                pass
        except ConnectionError:
            pass  # the controller has ended
    for database in databases:
        database.socket.close()


def start(pid: int, addresses: list[str], controller: str) -> threading.Thread:
    """In that process's namespace. The thread ends when the controller does."""
    from periplus_lab.stream import inside
    with inside(SimpleNamespace(pid=pid)):
        databases = [Database(address, controller) for address in addresses]
    thread = threading.Thread(target=serve, args=(databases,), daemon=True)
    thread.start()
    return thread
