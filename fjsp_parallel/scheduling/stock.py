"""Materials: a run takes them at its start, and adds what it makes once it has ended and waited.

Their stock is kept as levels, as that of tools is, but nothing is given back.
"""

from fjsp_parallel.graph.tasks import NEVER
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.instance import Instance
from fjsp_parallel.scheduling.partial_schedule import PartialSchedule, Timing
from fjsp_parallel.scheduling.renewables import Levels, put_in, take_out


@inline
def stock_ready(instance: Instance, partial: PartialSchedule, count: int) -> int:
    """For the members of a run together. It is the overrun if the runs so far leave too little."""
    flow, ready = instance.flow, 0
    for member in range(count):
        own = flow.tasks[instance.equipment.needs[partial.members[member]].task]
        for number in range(own.first_use, own.first_make):
            use = flow.amounts[number]
            amount = use.amount + _used_by(instance, partial, member, use.material)
            ready = max(ready, _there_from(partial.stock, flow.materials[use.material], amount))
    return min(ready, instance.overrun)


@inline
def _used_by(instance: Instance, partial: PartialSchedule, count: int, material: int) -> int:
    flow, total = instance.flow, 0
    for member in range(count):
        own = flow.tasks[instance.equipment.needs[partial.members[member]].task]
        for number in range(own.first_use, own.first_make):
            total += flow.amounts[number].amount * (flow.amounts[number].material == material)
    return total


@inline
def _there_from(stock: Levels, material: Record, amount: int) -> int:
    level = int(material.first_level)
    enough = stock.amount[level]
    while enough < amount and stock.time[level] != NEVER:
        level += 1
        enough += stock.amount[level]
    return int(stock.time[level])


@inline
def book_stock(instance: Instance, partial: PartialSchedule, task: int, timing: Timing) -> None:
    flow, stock = instance.flow, partial.stock
    own = flow.tasks[task]
    for number in range(own.first_use, own.stop_make):
        material, amount = (
            flow.materials[flow.amounts[number].material],
            flow.amounts[number].amount,
        )
        if number >= own.first_make:
            used = int(material.first_level)
            while stock.time[used] != NEVER:
                used += 1
            put_in(stock, material, used, amount, timing.end + instance.tasks[task].wait)
        elif _there_from(stock, material, amount) != NEVER:
            take_out(stock, material, amount, timing.start)


@inline
def restore_stock(instance: Instance, stock: Levels, saved: Levels, task: int) -> None:
    """Of the task's materials."""
    flow = instance.flow
    for number in range(flow.tasks[task].first_use, flow.tasks[task].stop_make):
        level = int(flow.materials[flow.amounts[number].material].first_level)
        while stock.time[level] != NEVER or saved.time[level] != NEVER:
            stock.time[level], stock.amount[level] = saved.time[level], saved.amount[level]
            level += 1
