# What this release is held to, beyond the lines of 1.0.0. tools/pin_release.py explains the keys.
# Compiling from cold takes a minute or more, so tests/cli/test_compile.py alone runs it.
- run: compile --help
- {run: example -f json, values: ["examples[].name"]}

# Saved reports.
- run: run given/service.yaml --scenario closure --report new/service.txt
- run: run given/service.yaml --scenario closure -f json --report new/service.json
- run: run given/transport.yaml --report new/transport.txt
- run: run given/town.yaml --solver pairwise -f json --report new/pairwise.json
- {run: compare given/service.yaml written/service.txt --scenario closure --atol 1000 -f json, values: [compared]}
- {run: compare given/service.yaml written/service.json --scenario closure --atol 1000 -f json, values: [compared]}
- {run: compare written/transport.txt written/transport.txt -f json, values: [compared]}
- {run: compare given/town.yaml written/pairwise.json --atol 1000 -f json, values: [compared]}

# Kinds, periods, hospitals, layers and networks.
- run: run given/service.yaml --summary -f json
- run: run given/service.yaml --solver simulation -f json
- run: run given/service.yaml --solver simulation --summary -f json
- run: run given/service.yaml --scenario closure -f csv
- run: run given/simulation.yaml --seed 7 -f json --events new/fire.csv
- run: run given/transport.yaml -f json --events new/events.csv
- run: run given/layers.yaml given/sources.yaml -f json
- run: run given/layers.yaml -f geojson
- run: check given/service.yaml --scenario closure -f json --report new/report.json
- run: convert given/service.yaml --to yaml --scenario closure --write-deck new/converted.yaml

# Plans.
- run: locate given/town.yaml --objective median -f json --write-deck new/located.yaml
- run: locate given/layers.yaml --rank add --top 2 -f json --write-deck new/ranked.yaml
- run: locate given/town.yaml --rank close --max-district-increase 9 --max-district-loss 90 -f json
- run: locate given/town.yaml --rank move --measure coverage -f json
- run: locate given/town.yaml --rank move -f csv
- run: locate given/town.yaml --rank move -f geojson --report new/plan.geojson
- run: locate given/service.yaml --scenario closure --kind engine --objective median -f json
- run: locate given/service.yaml --kind engine --rank close --top 2 -f json
- run: district given/town.yaml --neighbours shapes --step 0 -f json
- run: district given/layers.yaml --neighbours roads -f json --write-deck new/districted.yaml
- run: district given/service.yaml --scenario closure --kind engine -f json
- run: district given/town.yaml -f geojson
- run: sites given/town.yaml written/located.yaml -f geojson
- run: sites given/service.yaml --scenario closure -f geojson
- run: availability given/service.yaml --scenario closure --kind engine -f json
- run: availability --calls-per-hour 6 --service-minutes 45 --units 5-7 --wait 5 --hours 2 -f json
- run: fit-travel given/winnipeg-first-runs.csv -f json
- run: fit-travel given/runs.csv --by shift -f json

# From a log. How a deck is fitted may change, so a new one is only held to being a deck.
- run: calls given/log.csv --crs EPSG:32614 --grid 0.65 --shift day=8-20 --shift night=20-8 -o new/fitted.yaml --save-mapping new/columns.txt -f json
- run: calls given/log.csv --kind engine --atoms given/layers.zip --atoms-layer tracts --atoms-id tract --stations given/layers.zip --stations-layer stations --stations-id unit --network given/layers.zip --network-layer roads --hold-out 0.3 --write-deck new/roads.yaml --against given/layers.yaml -f json
- run: calls given/zones.csv -o new/zoned.yaml --report new/report.txt
- run: calls given/gaps.csv -f json
- {run: calls given/log.csv --against given/service.yaml --scenario closure --coordinates m --crs EPSG:32614 -f json, notes: true}
- run: calls given/log.csv --against written/fitted.yaml --hold-out 0.3 -f json
- run: calls given/log.csv --mapping written/columns.txt --crs EPSG:32614 --type fire --priority 1 -f csv
- run: calls written/events.csv -f json

# Standards.
- {run: standards given/log.csv --standard given/standard.yaml --crs EPSG:32614 -f json, values: ["standards[].id"]}
- run: standards given/log.csv --standard given/standard.yaml --against given/service.yaml --crs EPSG:32614 --scenario closure --seed 2 -f json
- run: standards given/service.yaml -f json
- run: standards given/transport.yaml --crew medic=3 --shift day=7-19 --shift night=19-7 --title Study -f csv
- {run: standards given/log.csv --standard nfpa-1710 --crs EPSG:32614 --stations given/layers.zip --stations-layer stations --fail-on-miss -f json, exit: 1, notes: true}
- run: standards given/zones.csv --standard england -f html --report new/study.html
- run: standards written/events.csv --standard netherlands
- {run: standards given/zones.csv, exit: 2}

# Decks that a release wrote give the figures that they gave. fitted.yaml has overrides,
# district_first, a pool, a shift and scenarios; roads.yaml a network; zoned.yaml a matrix.
- run: run written/fitted.yaml written/roads.yaml -f json
  in_order: true
  values: [scenario, region.travel_minutes, "units[].id", "units[].workload", "kinds[].arrival_minutes"]
- run: run written/zoned.yaml written/converted.yaml written/located.yaml written/ranked.yaml written/districted.yaml -f json
  in_order: true
  values: &figures [region.travel_minutes, "units[].id", "units[].workload"]
- run: run given/written-by-1.0.0/calibrated.yaml given/written-by-1.0.0/located.yaml given/written-by-1.0.0/districted.yaml given/written-by-1.0.0/stacked.yaml given/written-by-1.0.0/town.cards -f json
  in_order: true
  values: *figures
