"""The shop with one more machine, person, tool or member of a crew."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from fjsp_parallel.errors import quote, refuse, suggestion
from fjsp_parallel.problem.changing import changed_work
from fjsp_parallel.problem.jobs import Work
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import exact, plain

Offer = tuple[str, Callable[[], Problem]]  # in words, and the shop with it


def one_more(problem: Problem, name: str) -> Offer:
    if name in problem.tools:
        return f"One more of the tool {name}", partial(_with_more, problem, "tools", name)
    if name in problem.crews:
        return f"One more person in the crew {name}", partial(_with_more, problem, "crews", name)
    if name in problem.setters and name not in problem.staff:
        return f"One more setter like {name}", partial(_with_twin, problem, name)
    centre = next((key for key, own in problem.centres.items() if name in own), name)
    what = f"person like {name}" if name in problem.staff else f"machine at {centre}"
    return f"One more {what}", partial(_with_twin, problem, name)


def one_more_named(problem: Problem, text: str) -> Offer:
    """As a user names it. For a work centre it is like the machine that can do most steps."""
    known = [*problem.machines, *problem.people, *problem.tools, *problem.crews, *problem.centres]
    alike = (own for own in known if own.casefold() == text.strip().casefold())
    if (name := text if text in known else next(alike, None)) is None:
        cause = f"{quote(text)} is no machine, work centre, person, tool or crew"
        raise refuse("one more", cause + suggestion(text, known))
    is_centre = name not in known[: len(known) - len(problem.centres)]
    if is_centre:
        uses = Counter(machine for work in problem.work() for machine in work.options)
        name = max(problem.centres[name], key=uses.__getitem__)
    if name in problem.unlimited:
        raise refuse("one more", f"{quote(name)} already takes any number of jobs at once")
    said, changed = one_more(problem, name)
    return (
        f"One more machine like {name}" if name in problem.machines and not is_centre else said,
        changed,
    )


def _with_more(problem: Problem, kind: str, name: str) -> Problem:
    stock = getattr(problem, kind)
    changed: dict[str, Any] = {kind: {**stock, name: plain(exact(stock[name]) + 1)}}
    return replace(problem, **changed)


def _with_twin(problem: Problem, name: str) -> Problem:
    """Of a machine or a person, but without the downtime."""
    taken = {*problem.machines, *problem.people, *problem.tools, *problem.crews}
    twin = next(new for n in count(2) if (new := f"{name} ({n})") not in taken)

    def doubled(own: Mapping[str, Any]) -> dict[str, Any]:
        return {**own, twin: own[name]} if name in own else dict(own)

    def with_it(lists: Mapping[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
        return {key: (*own, *[twin] * (name in own)) for key, own in lists.items()}

    def options(work: Work) -> dict[str, Any]:
        own = {m: doubled(t) if isinstance(t, Mapping) else t for m, t in work.options.items()}
        times = {key: getattr(work, key) for key in ("setup", "first_lot", "last_lot")}
        by_machine = {key: doubled(t) for key, t in times.items() if isinstance(t, Mapping)}
        return {"options": doubled(own), **by_machine}

    fields: dict[str, Any] = {
        key: doubled(getattr(problem, key)) for key in ("shifts", "breaks", "setups", "batching")
    }
    fields |= {key: doubled(with_it(getattr(problem, key))) for key in ("staff", "setters")}
    fields["centres"] = with_it(problem.centres)
    machines = (*problem.machines, *[twin] * (name in problem.machines))
    return changed_work(replace(problem, **fields, machines=machines), options)
