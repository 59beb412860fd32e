# Known differences from winnipeg-estimated-times.txt. docs/validation.md discusses them.
- {block: region, measure: travel_minutes, new: 2.0104, archive: 2.293,
   reason: "The archive seems to start station 5 outside its district"}
- {block: region, measure: queued_travel_minutes, new: 2.9738, archive: 2.977,
   reason: "Within 0.2%; cause unknown"}
- {block: region, measure: workload_sd, new: 0.0087, archive: 0.000,
   reason: "The archive prints 0 for workloads that differ"}
- {block: region, measure: workload_imbalance, new: 0.020442, archive: 0.02043,
   reason: "Within 0.2%; cause unknown"}
- {block: units, row: 1, measure: travel_minutes, new: 1.9342, archive: 1.941,
   reason: "Small, and not explained by station 5 alone"}
- {block: units, row: 2, measure: out_of_district, new: 0.05517, archive: 0.0958,
   reason: "Mostly follows from station 5's place in the archive"}
- {block: units, row: 2, measure: travel_minutes, new: 1.8811, archive: 1.922,
   reason: "Mostly follows from station 5's place in the archive"}
- {block: units, row: 3, measure: out_of_district, new: 0.05085, archive: 0.0078,
   reason: "Mostly follows from station 5's place in the archive"}
- {block: units, row: 3, measure: travel_minutes, new: 2.0612, archive: 4.123,
   reason: "The archive seems to start station 5 outside its district"}
- {block: units, row: 4, measure: out_of_district, new: 0.00818, archive: 0.0046,
   reason: "Small, and not explained by station 5 alone"}
- {block: units, row: 4, measure: travel_minutes, new: 2.5224, archive: 2.617,
   reason: "Probably a misprint: table 31 has 2.518"}
- {block: units, row: 5, measure: out_of_district, new: 0.00716, archive: 0.0079,
   reason: "Small, and not explained by station 5 alone"}
- {block: units, row: 5, measure: travel_minutes, new: 1.7651, archive: 1.758,
   reason: "Small, and not explained by station 5 alone"}
- {block: districts, row: 1, measure: travel_minutes, new: 1.9448, archive: 1.957,
   reason: "Small, and not explained by station 5 alone"}
- {block: districts, row: 2, measure: interdistrict, new: 0.01169, archive: 0.0122,
   reason: "Mostly follows from station 5's place in the archive"}
- {block: districts, row: 2, measure: travel_minutes, new: 1.8643, archive: 1.856,
   reason: "Mostly follows from station 5's place in the archive"}
- {block: districts, row: 3, measure: interdistrict, new: 0.01094, archive: 0.0105,
   reason: "Mostly follows from station 5's place in the archive"}
- {block: districts, row: 3, measure: travel_minutes, new: 2.0457, archive: 4.122,
   reason: "The archive seems to start station 5 outside its district"}
- {block: districts, row: 4, measure: travel_minutes, new: 2.5164, archive: 2.514,
   reason: "Small, and not explained by station 5 alone"}
- {block: districts, row: 5, measure: travel_minutes, new: 1.7702, archive: 1.762,
   reason: "Small, and not explained by station 5 alone"}
