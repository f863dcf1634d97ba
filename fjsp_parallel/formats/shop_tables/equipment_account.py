"""Says how tools, crews, setters and setups were read."""

from collections.abc import Iterator, Mapping

from fjsp_parallel.formats.shop_tables.account import listed, machines_in_words, people_in_words
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.shop_tables.resources.staff import People
from fjsp_parallel.formats.shop_tables.work.equipment import StepEquipment


def lines(
    book: Book, equipment: StepEquipment, people: People, plant: Plant, shifts: Mapping[str, str]
) -> Iterator[str]:
    yield from _tool_lines(equipment)
    if people.crews:
        crews = (
            f"{crew} ({', '.join(filter(None, [str(heads), shifts.get(crew)]))})"
            + f": {machines_in_words(people.served[crew], plant)}" * bool(people.served[crew])
            for crew, heads in people.crews.items()
        )
        yield f"Crews: {listed(crews, '; ')}."
        if not book.is_ours:
            number = "its operators, or 1 if blank," if book.main.uses("operators") else "1"
            yield f"A step holds {number} of each crew that works at one of its machines."
    if people.setters:
        yield f"Setters: {people_in_words(people.setters, plant, shifts)}."
    if equipment.apart:
        machines = machines_in_words([m for m in plant.machines if m in equipment.apart], plant)
        yield (
            f"On {machines}, a step's setup is work of its own, and no part of its duration. "
            "It is skipped after a step with the same tool, or else the same part and step."
        )


def _tool_lines(equipment: StepEquipment) -> Iterator[str]:
    tools = equipment.tools
    copies = tools.copies()
    if counted := [
        name + f" ({n})" * (n != 1) for name, n in copies.items() if name in tools.listed
    ]:
        yield f"Tools: {listed(counted)}."
    if others := [name for name in copies if name not in tools.listed]:
        yield f"Tools that no sheet lists, so there is one of each: {listed(others)}."
