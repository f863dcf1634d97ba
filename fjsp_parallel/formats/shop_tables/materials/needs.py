"""What each order uses and makes, and what is bought or ordered where that does not add up."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from math import ceil, inf

from fjsp_parallel.errors import Choice, Fault, quote
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.materials.bill import Bill, Line
from fjsp_parallel.formats.shop_tables.materials.closed_orders import (
    FinishedOrder,
    finished_orders,
    names_a_customer,
)
from fjsp_parallel.formats.shop_tables.materials.items import Items
from fjsp_parallel.formats.shop_tables.materials.supplies import Supplies
from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.shop_tables.work.nests import steps_named
from fjsp_parallel.formats.shop_tables.work.orders import Orders
from fjsp_parallel.formats.shop_tables.work.pieces import with_pieces_counted
from fjsp_parallel.formats.shop_tables.work.stated import Order
from fjsp_parallel.formats.tables.spellings import alike
from fjsp_parallel.problem.statement import Receipt
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain
from fjsp_parallel.problem.values.wording import some

_Amounts = defaultdict[str, ExactTime]
_CHOICES = (
    Choice("Create orders for what is short", "short", "make"),
    Choice("It is there; plan without it", "short", "ignore"),
)
_FINEST = 10**6  # parts of a unit


class Needs:
    """Fills in the orders' `uses` and `makes`, and adds the orders that are to be created."""

    def __init__(
        self, book: Book, orders: Orders, plant: Plant, scale: Timescale, options: ReadOptions
    ) -> None:
        self._book, self._orders, self._plant, self._options = book, orders, plant, options
        self._work = orders.routings.open_work
        self._routes = {r.part: r for r in orders.routings.routes.values()} if book.by_part else {}
        has_bills = bool(book.side["bom"]) or book.main.has("component")
        finished = list(finished_orders(book, scale, self._work, orders.all)) if has_bills else []
        made = dict.fromkeys([*self._routes, *map(_item_text, orders.all)] if has_bills else ())
        self.items = Items(made, book.is_ours)
        self.supplies = Supplies(book, self.items, scale)
        self.bill = Bill(book, self.items, scale)
        self._known = {*made, *self.supplies.receipts, *(self._name(own.part) for own in finished)}
        self.taken_as_there: dict[str, None] = {}
        self.bought: dict[str, ExactTime] = {}
        self.assumed: dict[str, ExactTime] = {}
        self.created: list[Order] = []
        self.had: dict[str, None] = {}  # the jobs that have had a component
        self._users: dict[str, list[tuple[Order, ExactTime]]] = {}
        self.for_enquiry: dict[str, Receipt] = {}  # what the last one has added
        self._makers: dict[str, list[Order]] = {}
        self._made: dict[str, ExactTime] = {}  # by the orders that add to the stock
        self._left_over: _Amounts = defaultdict(int, self.supplies.received)
        # By parent: what its own orders bring.
        self._own: dict[str, _Amounts] = defaultdict(lambda: defaultdict(int))
        if book.is_ours:
            for order in orders.all if book.main.has("uses") else ():
                self._take_as_stated(order)
        elif has_bills:
            self._net(finished)

    def _net(self, finished: list[FinishedOrder]) -> None:
        orders = self._orders
        for own in finished:
            if own.parent:
                self._own[own.parent][self._name(own.part)] += own.quantity
            elif not own.is_sold:
                self._left_over[self._name(own.part)] += own.quantity
        for order in (order for order in orders.all if _parent_of(order)):
            self._own[_parent_of(order)][self._item(order)] += _quantity(order)
        for own in finished:
            for line in self.bill.lines(own.number, self._name(own.part), self._known):
                amount = line.quantity * (own.quantity if line.is_per_piece else 1)
                self._left_over[line.component] -= self._beyond_own(own.number, line, amount)
        for order in orders.all:
            self._use(order)
            if not (_parent_of(order) or names_a_customer(order.stated.details.get("customer"))):
                self._makers.setdefault(self._item(order), []).append(order)
                self._left_over[self._item(order)] += _made(order)
        if short := [said for name in self._parents_first() for said in self._cover(name)]:
            self._ask(short)

    def add_enquiry(self, order: Order, now: Time) -> None:
        """It gets what the others leave. The rest is bought `now`, or else made for it.

        Without a lead time, the last delivery that is still to come is the best guide to one.
        """
        taken = {name: len(users) for name, users in self._users.items()}
        self._use(order)
        self.for_enquiry = {}
        for name in self._parents_first():
            users = self._users[name][taken.get(name, 0) :]
            if (short := min(self._shortfall(name), sum(amount for _, amount in users))) <= 0:
                continue
            time = max((time for time, _ in self.supplies.receipts[name]), default=now)
            if has_lead := name in self.supplies.lead:
                time = plain(exact(now) + exact(self.supplies.lead[name]))
            if has_lead or (time > now and name not in self._routes):
                self._buy(name, short, time)
                self.for_enquiry[name] = time, plain(_rounded_up(short))
            elif name in self._routes:
                self._create(name, users[0][0], short)
            elif self._options.short == "ignore":
                self._assume(name, short)
                self.for_enquiry[name] = 0, plain(_rounded_up(short))

    def _name(self, text: str) -> str:
        return self.items.names.meet(text)

    def _item(self, order: Order) -> str:
        return self._name(_item_text(order))

    def _take_as_stated(self, order: Order) -> None:
        for number, step in order.route.steps.items():
            for role, own in (("uses", order.uses), ("makes", order.makes)):
                for name, amount in step.stated.values.get(role, {}).items() if step.stated else ():
                    own.setdefault(number, {})[name] = amount
                    self.supplies.receipts.setdefault(name, [])

    def _beyond_own(self, job: str, line: Line, amount: ExactTime) -> ExactTime:
        own = self._own[job]
        own[line.component] -= (taken := min(amount, own[line.component]))
        return amount - taken

    def _use(self, order: Order) -> None:
        whole = _quantity(order)
        made = min(whole, _made(order))
        for line in self._lines(order):
            if line.component not in self._known:
                self.taken_as_there[line.component] = None
                continue
            each = line.quantity if line.is_per_piece else Fraction(line.quantity, whole)
            left: ExactTime
            if (step := self._step(order, line)) is None:
                used, left = each * whole, 0
                self.had[order.name] = None
            else:
                pieces = order.pieces.get(step) if line.is_per_piece else None
                used, left = each * made, each * (pieces.start if pieces else whole - made)
            self._left_over[line.component] -= self._beyond_own(order.number, line, used)
            if step is not None and (
                left := _rounded_up(self._beyond_own(order.number, line, left))
            ):
                own = order.uses.setdefault(step, {})
                own[line.component] = plain(exact(own.get(line.component, 0)) + left)
                self._users.setdefault(line.component, []).append((order, left))

    def _lines(self, order: Order) -> list[Line]:
        """An export may list components only for each order, and none for a part."""
        lines = self.bill.lines(order.number, self._item(order), self._known)
        if lines or not (model := order.modelled_on):
            return lines
        share = Fraction(_quantity(order), _quantity(model))
        return [
            line if line.is_per_piece else line._replace(quantity=line.quantity * share)
            for line in self.bill.lines(model.number, self._item(model), self._known)
        ]

    def _step(self, order: Order, line: Line) -> int | None:
        """None if it has begun, and so has had what it uses."""
        work, route = self._work, order.route
        key = route.order, route.part
        closed = work.finished_steps.get(key, set())
        done = {number for number in closed if (key, number) not in work.called_off}
        if not line.step:
            found = sorted({*route.steps, *done})[:1]
        elif line.step.isdecimal() and (number := int(line.step[:20])) in closed:
            found = sorted(own for own in (*route.steps, *done) if own >= number)[:1]
        else:
            found = steps_named(order, line.step, self._plant)[:1]
            if not (found or done):
                cause = f"{route.owner} has no step {quote(line.step)}"
                line.table.fault(line.row, line.table.column["step"], cause)
        if not found or found[0] in done or (key, found[0]) in work.running:
            return None
        return None if order.has_begun(found[0]) else found[0]

    def _parents_first(self) -> Iterator[str]:
        """Those that are used, by then, as an order that is created needs components too."""
        ranked = dict.fromkeys(self.bill.parents_first)
        names = [*(name for name in self._users if name not in ranked), *ranked]
        return filter(self._users.__contains__, names)

    def _shortfall(self, name: str) -> ExactTime:
        receipts = self.supplies.receipts.setdefault(name, [])
        if name not in self._made:
            if name not in self.supplies.counted and self._left_over[name] > 0:
                receipts.insert(0, (0, _rounded_up(self._left_over[name])))
            self._made[name] = sum(self._make(own, name) for own in self._makers.get(name, ()))
        there = sum(amount for _, amount in receipts) + self._made[name]
        return sum(amount for _, amount in self._users[name]) - there

    def _buy(self, name: str, amount: ExactTime, arrival: Time) -> None:
        self.bought[name] = self.bought.get(name, 0) + amount
        self.supplies.receipts[name].append((arrival, amount))
        self.supplies.deliveries.setdefault((name, arrival), "To be ordered")

    def _assume(self, name: str, amount: ExactTime) -> None:
        self.assumed[name] = self.assumed.get(name, 0) + amount
        self.supplies.receipts[name].insert(0, (0, amount))

    def _make(self, order: Order, name: str) -> ExactTime:
        if not order.route.steps:
            return 0
        amount = _rounded_up(_quantity(order) - _made(order))
        order.makes[max(order.route.steps)] = {name: plain(amount)}
        return amount

    def _cover(self, name: str) -> list[str]:
        """Gives what is to be asked about. The most urgent get what there is."""
        users = sorted(self._users[name], key=lambda pair: _due(pair[0]))
        if (short := self._shortfall(name)) <= 0:
            return []
        if name in self.supplies.lead:
            self._buy(name, short, self.supplies.lead[name])
            return []
        answer, earlier = self._options.short, self._options.known.jobs
        if answer == "ignore":
            self._assume(name, short)
            return []
        lacking: dict[str, tuple[Order, ExactTime]] = {}
        there = sum(amount for _, amount in users) - short
        for order, amount in users:
            there -= (taken := min(there, amount))
            if taken < amount:
                lacking[order.name] = order, lacking.get(order.name, (order, 0))[1] + amount - taken
        for parent, amount in lacking.values() if name in self._routes else ():
            if answer == "make" or f"{name} for {parent.name}" in earlier:
                self._create(name, parent, amount)
        if answer or not self.is_to_be_checked or name not in self._routes:
            return []
        return [f"{plain(short)} of {quote(name)}, for {some(list(map(quote, lacking)), 5)}"]

    @property
    def is_to_be_checked(self) -> bool:
        """Where work may have started, only a replan knows what is still needed."""
        return not (self._options.known.jobs or self._book.progress)

    def _create(self, name: str, parent: Order, amount: ExactTime) -> None:
        job = f"{name} for {parent.name}"
        order = Order(job, job, self._routes[name], parent.table, parent.row, created_for=parent)
        order.stated.values["quantity"] = ceil(amount)
        order.stated.details |= {"part": name, "quantity": ceil(amount)}
        self.created += with_pieces_counted([order], self._work)
        self._made[name] += self._make(order, name)
        self._use(order)

    def _ask(self, short: list[str]) -> None:
        cause = f"components that have a routing are short: {some(short, 10, '; ')}"
        table = next(iter(self._book.side["bom"]), self._book.main)
        self._book.faults.append(Fault(table.sheet.place(), cause, choices=_CHOICES))

    def materials(self) -> dict[str, list[Receipt]]:
        """Those that some step uses, or in a workbook that we wrote all."""
        return {
            name: [(time, plain(_rounded_up(amount))) for time, amount in own]
            for name, own in self.supplies.receipts.items()
            if name in self._users or self._book.is_ours
        }

    def unmatched(self) -> list[str]:
        """What is made, stocked or bought, and is in no bill."""
        return sorted(self._known - set(self.bill.parents_first) - self._users.keys())

    def unused_bills(self) -> Iterator[str]:
        """The parents that nothing here knows, which may be misspelt."""
        needed = {line.component for own in self.bill.of_part.values() for line in own}
        yield from (
            name for name in self.bill.of_part if not (name in self._known or name in needed)
        )
        numbers = {
            alike(own) for own in (*self._work.gone_jobs, *(o.number for o in self._orders.all))
        }
        yield from (number for number, _ in self.bill.of_order if number not in numbers)


def _item_text(order: Order) -> str:
    return order.part or order.number


def _parent_of(order: Order) -> str:
    return str(order.stated.values.get("parent order", ""))


def _quantity(order: Order) -> ExactTime:
    last = order.route.steps[max(order.route.steps)].stated if order.route.steps else None
    return exact(order.stated.values.get("quantity") or (last and last.values.get("quantity")) or 1)


def _made(order: Order) -> ExactTime:
    return exact(order.stated.values.get("order quantity done") or 0)


def _due(order: Order) -> Time:
    while order.created_for:
        order = order.created_for
    due: Time = order.stated.values.get("due", inf)
    return due


def _rounded_up(amount: ExactTime) -> ExactTime:
    """The first step removes a float's noise."""
    if isinstance(amount, int):
        return amount
    return Fraction(ceil(round(amount * _FINEST, 3)), _FINEST)
