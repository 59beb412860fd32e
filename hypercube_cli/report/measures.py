"""Each measure of a run. This table drives the report, JSON, CSV, comparison and the reference.

The region's lines and the unit and district columns are those of the 1975 program, as printed in
Dupre 1988, section 7.3. Braces in a label take the deck's words, or the mean service time.
"""

from hypercube_cli.report.document import Measure as M

MINUTES = "MINUTES"
BLOCK_HEADING = "PERFORMANCE MEASURES THAT ARE SPECIFIC TO EACH {}"

REGION = (
    M("service_minutes", "AVERAGE SERVICE TIME", 2, MINUTES, "Harmonic mean over the units"),
    M("calls_per_hour", "AVERAGE NUMBER PER HOUR OF CALLS FOR SERVICE", 3, "", "The call rate λ"),
    M(
        "calls_per_service_time",
        "AVERAGE NUMBER PER {service} MINUTES OF CALLS FOR SERVICE",
        3,
        meaning="Calls in one average service time",
    ),
    M(
        "utilization",
        "AVERAGE UTILIZATION FACTOR (IN CASE OF UNLIMITED LINE CAPACITY)",
        3,
        meaning="λ / Σμ",
    ),
    M("travel_minutes", "REGION-WIDE AVERAGE TRAVEL TIME", 3, MINUTES, "Over all served calls"),
    M(
        "queued_travel_minutes",
        "AVERAGE TRAVEL TIME FOR QUEUED CALLS",
        3,
        MINUTES,
        "From the scene of one call to the next; undefined with a zero queue",
    ),
    M(
        "saturation",
        "PROBABILITY OF SATURATION",
        5,
        meaning="Share of calls that find no unit to send, and so wait or go to the backup system",
    ),
    M(
        "workload",
        "REGION-WIDE AVERAGE WORKLOAD (% TIME BUSY)",
        5,
        meaning="Mean of the units' workloads; a fraction, despite the label",
    ),
    M("workload_sd", "STANDARD DEVIATION OF WORKLOAD", 3, meaning="Divides by N − 1"),
    M("workload_imbalance", "MAXIMUM WORKLOAD IMBALANCE", 5, meaning="Busiest minus least busy"),
    M(
        "interdistrict",
        "FRACTION OF DISPATCHES THAT ARE INTER-DISTRICT",
        5,
        meaning="Dispatches that take a unit outside its own district",
    ),
    M("wait_minutes", "AVERAGE WAIT IN QUEUE", 3, MINUTES, "Over all served calls, queued or not"),
)

UNITS = (
    M("id", "{unit} NUMBER"),
    M("workload", "WORKLOAD OF {unit}", 3, meaning="Fraction of the time that it is busy"),
    M(
        "out_of_district",
        "FRACTION OF DISPATCHES OUT OF {district}",
        4,
        meaning="Its dispatches to atoms outside its district",
    ),
    M("travel_minutes", "AVERAGE TRAVEL TIME", 3, meaning="Over its dispatches"),
    M("name", "NAME", meaning="If the deck names any unit"),
)

DISTRICTS = (
    M("id", "{district}"),
    M("workload", "WORKLOAD OF {district}", 3, meaning="Its call rate × average service time"),
    M(
        "interdistrict",
        "FRACTION OF DISPATCHES INTER-{district}",
        4,
        meaning="Its calls that units of other districts take",
    ),
    M("travel_minutes", "AVERAGE TRAVEL TIME", 3, meaning="Over its served calls"),
)

ATOMS = (
    M("id", "{atom}"),
    M("calls_per_hour", "CALLS PER HOUR", 5, meaning="Its share of the call rate"),
    M("travel_minutes", "AVERAGE TRAVEL TIME", 3, meaning="What a call there gets"),
    M(
        "patrol_passings_per_hour",
        "PATROL PASSINGS PER HOUR",
        3,
        meaning="Times an hour that a patrol passes a point; needs street miles and a patrol speed",
    ),
)

SERVED_BY = M(
    "served_by",
    "FRACTION OF CALLS SERVED BY {unit}",
    2,
    meaning="Each unit's fraction of the atom's served calls",
)
