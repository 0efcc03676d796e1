"""One picture for each experiment."""
import math
import statistics
from pathlib import Path
from typing import Any, Callable

from matplotlib.figure import Figure

TRACE_MS = 10
MBIT_PER_DATAGRAM = 1  # of 1250 bytes, in 10 ms
LEAD_STEPS = 15


def draw_runs(axes: Any, rows: dict[str, Any], label: str, logarithmic: bool = False) -> None:
    """Every run is a dot, and the bar is the median."""
    for place, figure in enumerate(rows.values()):
        axes.barh(place, figure["median"], color="#c6dbef")
        axes.plot(figure["runs"], [place] * len(figure["runs"]), ".", color="#08519c", alpha=0.5)
    axes.set_yticks(range(len(rows)), list(rows))
    axes.invert_yaxis()
    axes.set(xlabel=label, xscale="log" if logarithmic else "linear")


def start_up(figures: dict[str, Any]) -> dict[str, Any]:
    return {name + {"seconds": "", "frr_seconds": ", FRR", "rstp_seconds": ", RSTP"}[key]: figure
            for name, row in figures.items() for key, figure in row.items()
            if key.endswith("seconds")}


def joins(page: Figure, figures: dict[str, Any]) -> None:
    (whole, managed), (protocol, weight) = page.subplots(2, 2)
    draw_runs(whole, start_up(figures), "links up to all managed (s)")
    for name, row in figures.items():
        managed.plot(row["hops"], row["managed_s"], ".", alpha=0.3, label=name)
        protocol.plot(row["hops"], row["protocol_ms"]["runs"], ".", alpha=0.3)
        weight.plot(row["hops"], row["bytes"]["runs"], ".", alpha=0.3)
    for axes, label in ((managed, "managed after (s)"), (protocol, "SYN to managed (ms)"),
                        (weight, "bytes of a join")):
        axes.set(xlabel="hops from the root", ylabel=label)
        axes.set_ylim(bottom=0)
    managed.legend()


def stock(page: Figure, figures: dict[str, Any]) -> None:
    draw_runs(page.subplots(), start_up(figures), "links up to all managed, with no agent (s)")


def aligned(trace: dict[str, Any]) -> list[int]:
    start = max(0, int(trace["pause_at_ms"] / TRACE_MS) - LEAD_STEPS)
    return list(trace["datagrams"][start:])


def gaps(page: Figure, figures: dict[str, Any]) -> None:
    throughput, lengths = page.subplots(2, 1)
    for name, row in figures.items():
        medians = [statistics.median(step) * MBIT_PER_DATAGRAM
                   for step in zip(*map(aligned, row["traces"]))]
        throughput.plot([(step - LEAD_STEPS) * TRACE_MS for step in range(len(medians))], medians,
                        label=name)
    throughput.set(xlabel="ms from the last datagram before the gap", ylabel="Mb/s, median")
    throughput.set_xscale("symlog", linthresh=100)
    throughput.legend(fontsize="small")
    draw_runs(lengths, {name: row["gap_ms"] for name, row in figures.items()}, "gap (ms)", True)


def state(page: Figure, figures: dict[str, Any]) -> None:
    flows, messages = page.subplots(1, 2)
    for name, row in figures.items():
        inner = [switch for switch in row["flows"] if not switch["root"]]
        flows.plot([switch["ports"] for switch in inner], [switch["flows"] for switch in inner],
                   "o", alpha=0.5, label=name)
        messages.plot(row["links"], sum(row["round"].values()), "o")
    flows.set(xlabel="ports", ylabel="flows in a switch", ylim=(0, None))
    messages.set(xlabel="links", ylabel="messages in a round of discovery", ylim=(0, None))
    flows.legend()


def scale(page: Figure, figures: dict[str, Any]) -> None:
    labels = {"joined_ms": "all managed (ms)", "peak_mb": "peak memory (MB)",
              "renewed_ms": "new graphs sent (ms)", "longest_echo_ms": "longest echo (ms)"}
    for axes, (key, label) in zip(page.subplots(2, 2).flat, labels.items()):
        draw_runs(axes, {f"{size} switches": row[key] for size, row in figures.items()}, label)


def packets(page: Figure, figures: dict[str, Any]) -> None:
    draw_runs(page.subplots(), {name: row["answers_per_second"] for name, row in figures.items()},
              "Packet-Ins answered a second", True)


def draw_bars(axes: Any, rows: dict[str, float], label: str) -> None:
    axes.bar_label(axes.barh(list(rows), list(rows.values()), color="#c6dbef"), fmt="%.3g")
    axes.invert_yaxis()
    axes.set(xlabel=label)


def steady(page: Figure, figures: dict[str, Any]) -> None:
    failures, overhead = page.subplots(2, 1)
    draw_bars(failures, {name: row["false_failures"] * 60 / row["seconds"]
                         for name, row in figures.items()}, "false failures a minute")
    draw_bars(overhead, {name: row["busiest_link_kbit"] for name, row in figures.items()},
              "kb/s on the busiest link, one way")


def satellite(page: Figure, figures: dict[str, Any]) -> None:
    draw_runs(page.subplots(), start_up(figures), "links up to all managed (s)")


def detours(page: Figure, figures: dict[str, Any]) -> None:
    draw_bars(page.subplots(), {f"{name}, {move}": figure["seconds"] or math.nan
                                for name, row in figures.items() for move, figure in row.items()},
              "seconds until the path has moved")


def sectors(page: Figure, figures: dict[str, Any]) -> None:
    draw_runs(page.subplots(), figures, "longest gap (ms)", True)


def ring(page: Figure, figures: dict[str, Any]) -> None:
    draw_bars(page.subplots(), {f"{name}, {key}": row[key] for name, row in figures.items()
                                for key in ("links", "survived")}, "failures of one link")


def circuit_rate(page: Figure, figures: dict[str, Any]) -> None:
    draw_runs(page.subplots(), figures, "TCP (Mb/s)")


def circuit_scale(page: Figure, figures: dict[str, Any]) -> None:
    draw_runs(page.subplots(), figures, "reload to all up (s)")


PLOTS: dict[str, Callable[[Figure, dict[str, Any]], None]] = {
    "joins": joins, "stock": stock, "failure": gaps, "rivals": gaps, "cascade": gaps,
    "state": state, "scale": scale, "packets": packets, "wifi": gaps, "steady": steady,
    "satellite": satellite, "detours": detours, "sectors": sectors, "crowd": steady,
    "chain": satellite, "ring": ring, "circuit_gaps": sectors, "circuit_rate": circuit_rate,
    "circuit_scale": circuit_scale}


def save(name: str, figures: dict[str, Any], path: Path) -> None:
    page = Figure(figsize=(10, 7), layout="constrained")
    PLOTS[name](page, figures)
    page.savefig(path)
