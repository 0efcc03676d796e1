"""What a benchmark reports. No run is ever left out."""
import statistics
from typing import Any


def summarize(runs: list[dict[str, Any]]) -> dict[str, Any]:
    times = [run["ms"] for run in runs]
    return {"median_ms": round(statistics.median(times), 1), "worst_ms": max(times), "runs": runs}


def describe(name: str, figure: Any) -> str:
    if not isinstance(figure, dict) or "runs" not in figure:
        return f"{name}: {figure}"
    unfinished = sum(not run.get("resumed", True) for run in figure["runs"])
    return (f"{name}: median {figure['median_ms']} ms, worst {figure['worst_ms']} ms, "
            f"in {len(figure['runs'])} runs"
            + f"; in {unfinished} the stream had not resumed by the end" * bool(unfinished))
