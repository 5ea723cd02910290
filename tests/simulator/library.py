"""The simulator's calls to the product, through `solvers.planning` and without a server."""

from pydantic import TypeAdapter

from solvers import Baseline, Break, InputError, Problem, Profile, Shipment, Vehicle, solve
from solvers.planning import (
    DayState,
    Edit,
    Editor,
    Event,
    EventKind,
    Order,
    OrderBook,
    Record,
    Replanning,
    Tracker,
    accepted,
    edited,
    plannable,
)
from tests.simulator.days import RefusedError
from tests.simulator.world import BREAK_MINUTES, BREAK_WINDOW, NOTHING

ITERATIONS = 20
_EDITS = TypeAdapter(list[Edit])
_OF_VEHICLES = {"take_out": EventKind.OUT_OF_SERVICE, "put_back": EventKind.PUT_BACK}


def problem_of(world):
    orders = [{"position": position} for position in world.depots.values()] + list(world.orders.values())
    node_of = {own_id: node for node, own_id in enumerate([*world.depots, *world.orders])}
    alike = ("name", "capacity", "shift", "skills", "reload_time")
    limits = ("max_reloads", "max_stops", "max_distance", "max_duration")
    vehicles = [
        Vehicle(
            **{name: getattr(van, name) for name in (*alike, *limits)},
            start=node_of[van.start],
            end=node_of.get(van.end),
            speed_factor=van.speed,
            profile="bicycle" * van.is_bicycle,
            breaks=[Break(duration=BREAK_MINUTES, windows=[BREAK_WINDOW])] * van.has_break,
            reload_depots=[node_of[depot] for depot in van.reload_depots],
            fixed_cost=20,
        )
        for van in world.vans.values()
    ]
    problem = Problem.create(
        name="A random day",
        ids=list(node_of),
        depots=len(world.depots),
        coords=[order["position"] for order in orders],
        demand=[order.get("demand", NOTHING) for order in orders],
        pickup=[order.get("pickup", NOTHING) for order in orders],
        service=[order.get("service", 0) for order in orders],
        windows={node: order["windows"] for node, order in enumerate(orders) if order.get("windows")},
        skills={node: order["skills"] for node, order in enumerate(orders) if order.get("skills")},
        shipments=[
            Shipment(node_of[order["picked_up_at"]], node, tuple(order["shipped"]))
            for node, order in enumerate(orders)
            if "shipped" in order
        ],
        vehicles=vehicles,
        profiles={vehicle.profile: Profile() for vehicle in vehicles if vehicle.profile},
        clock_times=True,
    )
    return plannable(problem.with_rules(waiting_counts=True, traffic=world.traffic))


def searched(problem):
    return solve(problem, iterations=ITERATIONS).solution.as_lists()


class Library:
    def __init__(self, world):
        problem = problem_of(world)
        self.state = DayState(Tracker(problem), Baseline(routes=searched(problem)))
        self.events = []

    def routes(self, now):
        """The parts of the API's `routes` that the simulator reads."""
        state = self._at(now)
        return {
            "routes": [
                {"vehicle_name": journey.name, "steps": list(map(_step, journey.steps))}
                for journey in state.journeys.values()
            ],
            "unserved": [{"id": state.problem.ids[stop]} for stop in state.solution.unserved],
            "stranded": [state.problem.ids[stop] for stop in state.stranded],
            "violations": list(state.solution.violations),
        }

    def mark(self, vehicle, stop, status, at, short):
        self.events.append(Event(EventKind(status), vehicle, stop, at, short if any(short) else ()))

    def delay(self, vehicle, minutes, at):
        self.events.append(self._at(at).delayed(vehicle, minutes))

    def breakdown(self, vehicle, is_out, place, at):
        self.events.append(
            Event(_OF_VEHICLES["take_out" if is_out else "put_back"], vehicle, place or "", at)
        )

    def edit(self, edits, now):
        state = self._at(now)
        editor = Editor(state.tracker.evaluator, state.plan, state.tracker.nodes(state.marks))
        try:
            for edit in _EDITS.validate_python(edits):
                editor.apply(edit)
        except InputError as error:
            raise RefusedError from error
        self._save(edited(state, editor.plan))

    def propose(self, changes, now, choice):
        state, events = self._at(now), []
        book = OrderBook(state.problem)
        for change in changes:
            op, stop, order = change["op"], change.get("id"), Order(**change.get("order", {}))
            if op in _OF_VEHICLES:
                events.append(Event(_OF_VEHICLES[op], change["vehicle"], at=now))
            elif op == "add":
                book.add(order, stop)
            elif op == "cancel":
                book.cancel(stop)
            else:
                book.change(stop, order)
                if mark := state.marks.get(stop):
                    events.append(Event(EventKind.RETRY, mark.vehicle, stop, now, is_assumed=True))
        changed = [change["id"] for change in changes if "id" in change]
        job, is_free = Replanning(state, Tracker(book.problem()), events, changed), choice == "free"
        return job.proposal(searched(job.searched(is_free=is_free)), is_free=is_free), events

    def accept(self, proposal, now):
        if (state := accepted(self._at(now), *proposal)) is None:
            raise RefusedError
        self.events += proposal[1]
        self._save(state)

    def _save(self, state):
        record = Record.model_validate_json(state.record.model_dump_json(exclude_defaults=True))
        self.state = DayState(state.tracker, state.plan, self.events, record, state.clock)

    def _at(self, now):
        state = self.state
        if (state.clock, len(state.events)) != (now, len(self.events)):
            self.state = DayState(state.tracker, state.plan, self.events, state.record, now)
        return self.state


def _step(step):
    return {
        "type": "attempt" if step.is_attempt else step.kind.value,
        "id": step.id or None,
        "status": step.status,
        "arrival": step.arrival,
        "waiting": step.begins - step.arrival,
        "departure": step.departure,
        "loads": step.loads,
        "loaded": step.orders,
        "unloaded": [lot.order for lot in step.unloaded],
        "from_vehicle": step.source or None,
    }
