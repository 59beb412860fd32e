# Known differences from winnipeg-coordinates.txt. docs/validation.md discusses them.
- {block: region, measure: travel_minutes, new: 1.8271, archive: 4.882,
   reason: "The archive is far slower than its stated 26 mph"}
- {block: region, measure: queued_travel_minutes, new: 3.8979, archive: 10.775,
   reason: "The archive is far slower than its stated 26 mph"}
- {block: region, measure: workload_imbalance, new: 0.020442, archive: 0.02037,
   reason: "The archive ranks backup stations otherwise; cause unknown"}
- {block: units, row: 1, measure: out_of_district, new: 0.00632, archive: 0.0050,
   reason: "The archive ranks backup stations otherwise; cause unknown"}
- {block: units, row: 1, measure: travel_minutes, new: 1.6269, archive: 4.220,
   reason: "The archive is far slower than its stated 26 mph"}
- {block: units, row: 2, measure: out_of_district, new: 0.05517, archive: 0.0512,
   reason: "The archive ranks backup stations otherwise; cause unknown"}
- {block: units, row: 2, measure: travel_minutes, new: 1.7561, archive: 4.084,
   reason: "The archive is far slower than its stated 26 mph"}
- {block: units, row: 3, measure: out_of_district, new: 0.05085, archive: 0.0521,
   reason: "The archive ranks backup stations otherwise; cause unknown"}
- {block: units, row: 3, measure: travel_minutes, new: 1.8546, archive: 5.307,
   reason: "The archive is far slower than its stated 26 mph"}
- {block: units, row: 4, measure: out_of_district, new: 0.00818, archive: 0.0120,
   reason: "The archive ranks backup stations otherwise; cause unknown"}
- {block: units, row: 4, measure: travel_minutes, new: 2.8036, archive: 6.844,
   reason: "The archive is far slower than its stated 26 mph"}
- {block: units, row: 5, measure: out_of_district, new: 0.00716, archive: 0.0104,
   reason: "The archive ranks backup stations otherwise; cause unknown"}
- {block: units, row: 5, measure: travel_minutes, new: 1.4241, archive: 5.288,
   reason: "The archive is far slower than its stated 26 mph"}
- {block: districts, row: 1, measure: travel_minutes, new: 1.6430, archive: 4.251,
   reason: "The archive is far slower than its stated 26 mph"}
- {block: districts, row: 2, measure: travel_minutes, new: 1.7419, archive: 4.018,
   reason: "The archive is far slower than its stated 26 mph"}
- {block: districts, row: 3, measure: travel_minutes, new: 1.8315, archive: 5.329,
   reason: "The archive is far slower than its stated 26 mph"}
- {block: districts, row: 4, measure: travel_minutes, new: 2.7899, archive: 6.873,
   reason: "The archive is far slower than its stated 26 mph"}
- {block: districts, row: 5, measure: travel_minutes, new: 1.4340, archive: 5.234,
   reason: "The archive is far slower than its stated 26 mph"}
