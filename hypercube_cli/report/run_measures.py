"""Each measure of a run. This table drives the report, JSON, CSV, comparison and the reference.

The region's lines and the unit and district columns are those of the 1975 program, as printed in
Dupre 1988, section 7.3. Braces in a label take the deck's words, or the mean service time.
"""

from hypercube_cli.report.document import Measure as M

MINUTES = "MINUTES"
BLOCK_HEADING = "PERFORMANCE MEASURES THAT ARE SPECIFIC TO EACH {}"
_IN_TIME = "With a target: counts handling, wait, turnout and travel, and lost calls as late"
_SLOWEST = "Not in the classic report; undefined if over a tenth of the calls are lost"
_WITHIN_TARGET = M("within_target", "WITHIN TARGET", 4, meaning="As for the region")
_ARRIVAL = M(
    "arrival_minutes", "", 3, meaning="From dispatch to the first unit on scene: turnout and travel"
)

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
    M("within_target", "FRACTION OF CALLS REACHED WITHIN TARGET", 5, meaning=_IN_TIME),
    M("response_p90_minutes", "90TH PERCENTILE OF RESPONSE TIME", 3, MINUTES, _SLOWEST),
    _ARRIVAL,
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
    M(
        "service_minutes",
        "SERVICE TIME",
        3,
        meaning="With `on_scene_minutes`: that plus its travel",
    ),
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
    _WITHIN_TARGET,
    _ARRIVAL,
)

ATOMS = (
    M("id", "{atom}"),
    M("calls_per_hour", "CALLS PER HOUR", 5, meaning="Its share of the call rate"),
    M("travel_minutes", "AVERAGE TRAVEL TIME", 3, meaning="What a call there gets"),
    _WITHIN_TARGET,
    M(
        "patrol_passings_per_hour",
        "PATROL PASSINGS PER HOUR",
        3,
        meaning="Times an hour that a patrol passes a point; needs street miles and a patrol speed",
    ),
    _ARRIVAL,
)

PRIORITIES = (
    M("id", "PRIORITY"),
    M("share", "SHARE OF CALLS", 4, meaning="As given"),
    M("wait_minutes", "AVERAGE WAIT", 3, meaning="Over its served calls, queued or not"),
    M("target_minutes", "TARGET MINUTES", 2, meaning="Its own, or else the deck's"),
    _WITHIN_TARGET,
    M("response_p90_minutes", "90TH PERCENTILE", 3, meaning="As for the region"),
)

_BY_KIND = (
    M("calls_per_hour", "CALLS/H", 3, meaning="Calls that need this kind"),
    M("busy_units", "UNITS BUSY", 3, meaning="The mean number on calls, second units included"),
    M("arrival_minutes", "ARRIVAL", 3, meaning="Dispatch to the kind's first unit on scene"),
    M("arrival_p90_minutes", "ARRIVAL P90", 3, meaning="Its 90th percentile, over served calls"),
    M("response_minutes", "RESPONSE", 3, meaning="The same from receipt, with handling and wait"),
    M("response_p90_minutes", "RESPONSE P90", 3, meaning="Its 90th percentile, over all its calls"),
    M("within_target", "WITHIN TARGET", 4, meaning="With a target: its responses in time"),
)
KINDS = (M("id", "KIND"), *_BY_KIND)
PERIODS = (
    M("id", "PERIOD", meaning="Days and hours; a span past midnight starts on those days"),
    M("kind", "KIND", meaning="Each period has a row for each kind"),
    M("on_duty", "ON DUTY", 1, meaning="The mean number of units"),
    *_BY_KIND,
)

# The region's measures that scenarios are compared on. Those with a meaning get a chart.
SCENARIOS = (
    M("calls_per_hour", "CALLS/H", 3),
    M("travel_minutes", "TRAVEL", 3, meaning="Average travel time"),
    M("wait_minutes", "WAIT", 3),
    M("saturation", "SATURATION", 5),
    M("workload", "WORKLOAD", 5, meaning="Average workload"),
    M("workload_imbalance", "IMBALANCE", 5),
    M("interdistrict", "INTER-DIST", 5),
    M("within_target", "IN TIME", 5, meaning="Share of calls reached in time"),
    M("response_p90_minutes", "P90", 3, meaning="Time to reach 9 calls in 10"),
    M("arrival_minutes", "", 3),
)

# And those of each kind, since the first unit to arrive may hide a change in another fleet.
KIND_SCENARIOS = (
    M("busy_units", "UNITS BUSY", 3),
    M("response_minutes", "RESPONSE", 3),
    M("response_p90_minutes", "RESPONSE P90", 3),
    M("within_target", "WITHIN TARGET", 4),
)

# Of those, the ones whose difference is split into redrawing alone and the rest.
REDRAWING_PARTS = (
    M("travel_minutes", "TRAVEL", 3),
    M("arrival_minutes", "ARRIVAL", 3),
    M("response_minutes", "RESPONSE", 3),
    M("within_target", "IN TIME", 5),
    M("response_p90_minutes", "P90", 3),
)

SERVED_BY = M(
    "served_by",
    "FRACTION OF CALLS SERVED BY {unit}",
    2,
    meaning="Each unit's fraction of the atom's served calls",
)
HALF_MINUTES = M("half_minutes", "", class_width=0.5)
