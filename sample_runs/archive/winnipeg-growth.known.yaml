# Known differences from winnipeg-growth.txt. docs/validation.md discusses them.
- {block: region, measure: travel_minutes, new: 2.0124, archive: 2.295,
   reason: "The archive seems to start station 5 outside its district"}
- {block: region, measure: queued_travel_minutes, new: 2.9738, archive: 2.977,
   reason: "Within 0.2%; cause unknown"}
- {block: region, measure: workload_sd, new: 0.0101, archive: 0.000,
   reason: "The archive prints 0 for workloads that differ"}
- {block: region, measure: workload_imbalance, new: 0.023941, archive: 0.02393,
   reason: "Within 0.2%; cause unknown"}
- {block: units, row: 1, measure: travel_minutes, new: 1.9350, archive: 1.941,
   reason: "Small, and not explained by station 5 alone"}
- {block: units, row: 2, measure: workload, new: 0.0139, archive: 0.015,
   reason: "Mostly follows from station 5's place in the archive"}
- {block: units, row: 2, measure: out_of_district, new: 0.06435, archive: 0.1104,
   reason: "Mostly follows from station 5's place in the archive"}
- {block: units, row: 2, measure: travel_minutes, new: 1.8856, archive: 1.933,
   reason: "Mostly follows from station 5's place in the archive"}
- {block: units, row: 3, measure: out_of_district, new: 0.05931, archive: 0.0097,
   reason: "Mostly follows from station 5's place in the archive"}
- {block: units, row: 3, measure: travel_minutes, new: 2.0656, archive: 4.121,
   reason: "The archive seems to start station 5 outside its district"}
- {block: units, row: 4, measure: out_of_district, new: 0.00967, archive: 0.0054,
   reason: "Small, and not explained by station 5 alone"}
- {block: units, row: 4, measure: travel_minutes, new: 2.5234, archive: 2.518,
   reason: "Small, and not explained by station 5 alone"}
- {block: units, row: 5, measure: out_of_district, new: 0.00852, archive: 0.0095,
   reason: "Small, and not explained by station 5 alone"}
- {block: units, row: 5, measure: travel_minutes, new: 1.7666, archive: 1.760,
   reason: "Small, and not explained by station 5 alone"}
- {block: districts, row: 1, measure: travel_minutes, new: 1.9474, archive: 1.961,
   reason: "Small, and not explained by station 5 alone"}
- {block: districts, row: 2, measure: interdistrict, new: 0.01388, archive: 0.0146,
   reason: "Mostly follows from station 5's place in the archive"}
- {block: districts, row: 2, measure: travel_minutes, new: 1.8659, archive: 1.857,
   reason: "Mostly follows from station 5's place in the archive"}
- {block: districts, row: 3, measure: interdistrict, new: 0.01298, archive: 0.0123,
   reason: "Mostly follows from station 5's place in the archive"}
- {block: districts, row: 3, measure: travel_minutes, new: 2.0476, archive: 4.120,
   reason: "The archive seems to start station 5 outside its district"}
- {block: districts, row: 4, measure: travel_minutes, new: 2.5162, archive: 2.514,
   reason: "Small, and not explained by station 5 alone"}
- {block: districts, row: 5, measure: travel_minutes, new: 1.7725, archive: 1.765,
   reason: "Small, and not explained by station 5 alone"}
