"""Running commands on this machine, and waiting for conditions."""
import subprocess
import time
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
PATIENCE_S = 120
BUILD_PATIENCE_S = 1200


class Failure(Exception):
    pass


def attempt(*command, given="", timeout_s=PATIENCE_S, **options):
    """Its standard error is mixed into its output."""
    try:
        return subprocess.run([str(word) for word in command], input=given, text=True,
                              errors="replace", stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                              timeout=timeout_s, **options)
    except subprocess.TimeoutExpired as expired:
        output = (expired.output or b"").decode(errors="replace")
        raise Failure(f"{command[-1]} did not end in {timeout_s} s:\n{output[-3000:]}") from None


def run(*command, **options):
    done = attempt(*command, **options)
    if done.returncode:
        raise Failure(f"{' '.join(map(str, command))} failed:\n{done.stdout[-3000:]}")
    return done.stdout


def expect(condition, message):
    if not condition:
        raise Failure(message)


def expect_in(part, text):
    expect(part in text, f"no {part!r} in:\n{text[-3000:]}")


def wait_until(condition, what, timeout_s=PATIENCE_S):
    deadline = time.monotonic() + timeout_s
    while not condition():
        expect(time.monotonic() < deadline, f"gave up waiting for {what}")
        time.sleep(0.2)
