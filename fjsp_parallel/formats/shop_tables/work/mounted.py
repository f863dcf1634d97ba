"""What each machine is set up for at the start: a family, a tool or a part."""

import re
from collections.abc import Collection, Iterable

from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.shop_tables.resources.setups import Setups
from fjsp_parallel.formats.shop_tables.work.equipment import StepEquipment
from fjsp_parallel.formats.tables.spellings import Spellings, alike
from fjsp_parallel.problem.jobs import Job, Step

Mounted = dict[str, dict[str, str]]
_AND = re.compile(r"\s*[,;+/]\s*")


def mounted_by_begun_steps(jobs: Iterable[Job], begun: Collection[Step], setups: Setups) -> Mounted:
    mounted: Mounted = {}
    for job in jobs if begun else ():
        for step, item in zip(job.steps, job.operations, strict=True):
            machines = [item.pin.machine] if item.pin and item.pin.machine else list(item.options)
            if (job.name, step) in begun and len(machines) == 1:
                own = {"family": machines[0] in setups and item.family, "setup_for": item.setup_for}
                if stated := {key: name for key, name in own.items() if name}:
                    mounted[machines[0]] = stated
    return mounted


def mounted_as_stated(
    plant: Plant, families: Spellings, equipment: StepEquipment, is_ours: bool
) -> Mounted:
    def label(machine: str, text: str) -> str | None:
        if is_ours:
            return None
        of_part = equipment.labels.get((machine, alike(text)), set())
        return equipment.tools.find(text) or (min(of_part) if len(of_part) == 1 else None)

    mounted: Mounted = {}
    for machine, text in plant.mounted.items():
        parts = _AND.split(text)
        is_list = not (families.find(text) or label(machine, text))
        is_list &= any(label(machine, part) for part in parts)
        own = mounted[machine] = {}
        for part in parts if is_list else [text]:
            if found := label(machine, part):
                held = [*own.get("setup_for", "").split(" + "), found]
                own["setup_for"] = " + ".join(sorted(filter(None, held)))
            if families.find(part) or not found:
                own["family"] = families.find(part) or part
    for machine, text in plant.mounted_for.items():
        mounted.setdefault(machine, {})["setup_for"] = label(machine, text) or text
    return mounted
