# The command lines that this release is held to. tools/pin_release.py explains the keys.
- run: --version
- run: --help
- {run: no-such-command, exit: 2}

# Saved reports. Only the two textbook decks are held to their figures.
- run: run given/larson-1975.yaml -o new/larson.txt
- run: run given/larson-1975.yaml -f json -o new/larson.json
- run: run given/erlang.yaml --output new/erlang.txt
- run: run given/town.yaml -o new/town.txt
- run: run given/town.yaml --format json -o new/town.json
- run: run given/stacked.cards -o new/stacked.txt
- run: run given/simulation.yaml -o new/simulation.txt
- {run: compare given/larson-1975.yaml written/larson.txt -f json, values: [compared]}
- {run: compare given/larson-1975.cards written/larson.json -f json, values: [compared]}
- {run: compare given/erlang.yaml written/erlang.txt -f json, values: [compared]}
- {run: compare given/town.yaml written/town.txt --atol 1000 -f json, values: [compared]}
- {run: compare given/town.yaml written/town.json --atol 1000 -f json, values: [compared]}
- {run: compare given/stacked.cards written/stacked.txt --atol 1000 -f json, values: [compared]}
- {run: compare written/simulation.txt written/simulation.txt -f json, values: [compared]}
- run: compare written/town.json written/town.txt
- run: compare given/ebcdic.cards written/stacked.txt --run 1 --atol 1000 --rtol 0.1 -f csv
- {run: compare given/busier.yaml written/erlang.txt -f json, exit: 1}
- {run: compare - given/printout.txt, stdin: written/erlang.txt, exit: 1}
- run: compare given/erlang.yaml given/printout.txt --known given/known.yaml -f json -o new/report.json
- {run: compare given/erlang.yaml given/regions.csv, exit: 2}

- {run: run - --threads 1 -j 1, stdin: given/larson-1975.cards}
- run: run given/town.yaml -f csv
- run: run given/town.yaml -f geojson
- run: run given/erlang.yaml -f html -o new/page.html
- run: run given/matrices.yaml given/networks.yaml given/tables.yaml given/replay.yaml
- {run: run given/scenarios.yaml -f json, values: [scenario, solver.method]}
- run: run given/scenarios.yaml --summary -f json
- {run: run given/sweep.yaml --summary -f json, values: ["scenarios[].id"]}
- run: run given/simulation.yaml --seed 7 -f json
- {run: run given/simulation.yaml --solver exact -f json, notes: true}
- run: run given/simulated-scenarios.yaml --summary -f json
- run: run given/simulation.yaml --events new/events.csv
- {run: run given/faulty.yaml, exit: 2}
- {run: run given/absent.yaml, exit: 2}
- {run: run given/unconverged.yaml, exit: 3}
- {run: run given/unconverged.yaml given/faulty.yaml given/erlang.yaml, exit: 2}

- run: check given/town.yaml given/stacked.cards -f json
- run: check given/scenarios.yaml -f csv
- {run: check given/faulty.yaml, exit: 2}
- run: convert given/town.yaml --to cards -o new/town.cards
- run: convert given/stacked.cards --to yaml -o new/stacked.yaml
- {run: convert given/faulty.yaml --to cards, exit: 2}
- run: schema
- {run: example -f json, values: ["examples[].name"]}
- run: example larson-1975 --force

- run: sites given/town.yaml -f json
- run: sites given/scenarios.yaml --scenario moved --due 2 -f json
- run: sites given/erlang.yaml given/busier.yaml -f csv -o new/report.csv
- run: locate given/town.yaml --objective median -o new/located.yaml -f json
- run: locate given/candidates.yaml --objective max-cover --target 1 -f json
- run: locate given/town.yaml --units 2-3 --measure coverage --target 4 --seed 2 -f json
- run: locate given/town.yaml --objective expected-cover --busy 0.3 --pin a --capacity 2 -f csv
- run: locate given/simulation.yaml --kind engine --objective center --max-moves 1 --pin-unit E1 --output new/plan.yaml
- {run: locate given/town.yaml --objective cover --target 1.01, exit: 3}
- run: district given/town.yaml -o new/districted.yaml -f json
- run: district given/town.yaml --balance travel --adjacency given/adjacency.csv --max-travel-increase 5 --time-limit 30 --output new/plan.yaml -f csv
- run: relocate given/walker-1979.yaml --busy L31,A -f json
  values: ["moves[].unit", "moves[].to"]
- run: relocate given/simulation.yaml --busy E1,E2,L1 --minutes 90 --closest 1 -f json
- run: relocate given/scenarios.yaml --scenario more --busy A -f csv -o new/report.csv

- run: calls given/log.csv --grid 1.5 --shift day=7-19 --shift night=19-7 -o new/calibrated.yaml --rates new/rates.csv -f json
- run: calls given/log.csv --against written/calibrated.yaml -f json
- run: calls given/log.csv --stations given/stations.csv --units M* --hours 6-23 --days Mon-Wed --dates ymd --timezone America/Winnipeg --from 2025-02-03 --to 2025-02-05 --column arrived=Arrived --output new/plan.yaml -f csv
- run: calls written/events.csv
- run: fit-travel given/winnipeg-first-runs.csv -f json
- run: fit-travel given/winnipeg-first-runs.csv --distance-unit km -f csv -o new/report.csv

- {run: sqrt-law --area 4 --units 10 --busy 1 --k 0.5 -f json, values: [distance_miles]}
- run: sqrt-law --area 30 --busy 2.5 --patrol --speed 20 --target-minutes 4 -f json
- run: sqrt-law --area 30 --due 2 --curve 2.1,0.38,0.65,1.7 --target-miles 1 -f csv -o new/report.csv
- run: allocate given/regions.csv --total 40 -p 0.25 --policy send-2 -f json
- run: allocate given/regions.csv --alpha 2 --beta 0.6 --decimal point -f csv -o new/report.csv
- {run: allocate given/regions.csv --total 2, exit: 3}
- run: staff given/rates.csv --commands given/commands.csv --days Mon --max queued=0.2 --min available=1 --save-roster new/roster.csv -f json
- run: staff given/rates.csv --commands given/commands.csv --days Mon --roster written/roster.csv --max wait-1=1 --every-hour -f json
- run: staff given/rates.csv --commands given/commands.csv --days Fri --tours 16-24 --car-hours 240 --minimise response -f json
- run: staff given/rates.csv --roster given/roster.csv -f csv -o new/report.csv
- run: staff written/rates.csv --cars 6 --other-work 0.1 --service-minutes 40
- run: availability --calls-per-hour 6 --service-minutes 45 --units 5-7 --wait 5 --hours 2 -f json
- run: availability --alarms given/alarms.csv --per-alarm 2 -f json
- run: availability given/simulation.yaml --kind engine -f csv -o new/report.csv

# Decks that the release wrote.
- run: run written/located.yaml written/districted.yaml written/calibrated.yaml
- run: run written/town.cards written/stacked.yaml
