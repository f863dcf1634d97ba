"""The entry point for campaigns in Python."""

import logging
import os
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from fjsp_parallel.formats.reading import FileName
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.arguments import checked, of_type
from fjsp_parallel.problem.values.freezing import as_tuple
from fjsp_parallel.solving.methods import Methods

if TYPE_CHECKING:
    from fjsp_parallel.campaign.summary import Summary

_log = logging.getLogger("fjsp_parallel")


@checked
def bench(
    paths: FileName | Problem | Iterable[FileName | Problem],
    methods: Methods = "auto",
    *,
    seeds: int | Iterable[int] = 1,
    output: FileName | None = None,
    best_known: FileName | None = None,
    due_factors: Iterable[float] = (),
    scheduler: str | None = None,
    **options: Any,
) -> "Summary":
    """Runs instances x methods x seeds, each in a process of its own, and sums them up.

    `options` are those of `solve` and of `GeneticSettings`; a list of values makes a study.
    `output` is the CSV of runs, with schedules, tables and figures beside it. Run again, it does
    only what is missing. A failed run ends nothing: see the summary's `failures`.
    """
    from fjsp_parallel.campaign.campaign import Campaign

    listed = [paths] if isinstance(paths, str | os.PathLike | Problem) else paths
    given = [of_type("paths", own, FileName | Problem) for own in as_tuple(listed, "paths", object)]
    sources = [own if isinstance(own, Problem) else Path(own) for own in given]
    factors = [
        of_type("due_factors", own, float) for own in as_tuple(due_factors, "due_factors", object)
    ]
    with ExitStack() as meanwhile:
        path = Path(output or Path(meanwhile.enter_context(TemporaryDirectory()), "results.csv"))
        campaign = Campaign(path, Path(best_known) if best_known else None, scheduler)
        campaign.run(campaign.plan(sources, methods, seeds, options, factors), _log.info)
        summary = campaign.summary(writes_report=output is not None)
    for failure in summary.failures:
        _log.warning(failure)
    return summary
