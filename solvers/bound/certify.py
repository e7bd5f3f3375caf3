"""Runs a solver with a proof beside it, and ends both when the gap is closed."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from instances.model.farm import Farm
from solvers.bound.prover import Prover
from solvers.core.run import Run


def solve_with_bound(farm: Farm, run: Run, solve: Callable[[Run], None]) -> None:
    """With only an iteration limit, the proof follows the search, which keeps a run repeatable."""
    settings, prover, search = run.settings, Prover(farm, run), run.part(1.0)
    beside = settings.time_limit is not None
    if beside:
        search.settings = replace(search.settings, workers=max(1, settings.workers - 1))
    proof: list[Future[None]] = []

    def look_at_proof() -> None:
        if beside and run.best and not proof:
            proof.append(thread.submit(prover.advance, None))
        run.bound, run.iteration = prover.bound, search.iteration
        if beside:
            prover.hand_over()

    with ThreadPoolExecutor(1) as thread:
        try:
            run.before_report = look_at_proof
            solve(search)
            if run.best:
                rounds = None if beside else settings.iterations
                run.wait(proof or [thread.submit(prover.advance, rounds)], patient=False)
        finally:
            run.before_report = None
            prover.interrupter.interrupt()
            thread.shutdown()
            run.iteration, run.rejected = search.iteration, search.rejected
            run.graph_bound = search.graph_bound
            prover.hand_over()
