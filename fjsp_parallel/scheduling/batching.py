"""What may run as one, and what it then needs. A task alone is a batch of one."""

from typing import NamedTuple

from fjsp_parallel.graph.tasks import ALONE
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.instance import PAUSABLE, Instance
from fjsp_parallel.scheduling.resources import setup_time

# How many places ahead members for a batch are sought.
LOOKAHEAD = 200


class Batch(NamedTuple):
    """Its members' options, summed up."""

    size: int
    duration: int
    attended: int
    unbroken_until: int
    pin: int


@inline
def alone(option: Record) -> Batch:
    return Batch(option.size, option.duration, option.attended, option.unbroken_until, option.pin)


@inline
def can_batch(option: Record) -> bool:
    return bool(option.batch_group != ALONE)


@inline
def may_share(option: Record, other: Record) -> bool:
    """As far as machine, crew and family go."""
    return bool(option.batch_group == other.batch_group != ALONE)


@inline
def with_member(instance: Instance, batch: Batch, option: Record) -> Batch:
    """An option's duration includes the load, which is spent only once."""
    machine = instance.machines[option.machine]
    added = batch.duration + option.duration - machine.load
    return Batch(
        batch.size + option.size,
        added if machine.adds_up else max(batch.duration, option.duration),
        max(batch.attended, option.attended),
        min(batch.unbroken_until, option.unbroken_until),
        min(batch.pin, option.pin),
    )


@inline
def fits(instance: Instance, batch: Batch, option: Record) -> bool:
    """Of several members. It is cautious: an unbroken batch must fit into an ordinary week."""
    machine = instance.machines[option.machine]
    has_time = batch.unbroken_until == PAUSABLE or batch.duration <= machine.longest_unbroken
    return bool(batch.size <= machine.capacity and has_time)


@inline
def is_worth_adding(instance: Instance, batch: Batch, option: Record) -> bool:
    """Whether it fits, and so takes less of the machine than in a run of its own right after."""
    fuller = with_member(instance, batch, option)
    between = setup_time(instance, option.setup_row, option)
    saves_time = fuller.duration < batch.duration + between + option.duration
    return bool(saves_time and fits(instance, fuller, option))
