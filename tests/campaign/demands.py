"""Shows that a demand is a real one."""

from firmware.records import RUN
from hil.bench.session import Session
from hil.core.receiver import Response
from hil.scenario.reading import scenario_model


def failed_checks(journey, demand, relays=RUN):
    """With a receiver that orders nothing and holds these relays up from the demand's start."""
    vehicle = journey.tables["vehicle"] | {"wiring": "parallel"}
    scenario = scenario_model(journey.system).model_validate(journey.tables | {"vehicle": vehicle})
    with Session(scenario, "cpython") as session:
        while session.t_s < demand.from_s:
            session.step()
        assert not session.violations
        receiver = session.rigs[0].receiver
        cycle = receiver.cycle
        receiver.cycle = lambda stimulus: Response(relays, 0, cycle(stimulus).boards)
        while session.t_s < demand.to_s:
            session.step()
    return {violation.check for violation in session.violations}
