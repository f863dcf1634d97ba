"""Binary heaps within one array of records. A heap's least key comes first."""

from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Records, record_type

KEYED = record_type("item", reals="key")


def push(heap: Records, first: int, size: int, key: float, item: int) -> None:
    """Into the heap that lies from `first` on, which then has one more than `size`."""
    while size and key < heap[first + ((size - 1) >> 1)].key:
        heap[first + size] = heap[first + ((size - 1) >> 1)]
        size = (size - 1) >> 1
    heap[first + size].key, heap[first + size].item = key, item


@inline
def pop(heap: Records, first: int, size: int) -> tuple[float, int]:
    """The heap then has one less than `size`."""
    least, last = (heap[first].key, heap[first].item), heap[first + size - 1]
    _sink(heap, first, size - 1, last.key, last.item)
    return least


def _sink(heap: Records, first: int, size: int, key: float, item: int) -> None:
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and heap[first + child + 1].key < heap[first + child].key
        if key <= heap[first + child].key:
            break
        heap[first + place] = heap[first + child]
        place = child
    heap[first + place].key, heap[first + place].item = key, item
