title: A synthetic standard
standards:
  - {id: turnout, interval: turnout, seconds: 100, share: 0.9}
  - {id: first engine, kind: engine, arrival: 1, interval: travel, minutes: 4, share: 0.6}
  - {id: full alarm, types: [fire], people: 8, interval: arrival, minutes: 7}
  - {id: urgent, priorities: ["1"], interval: response, minutes: 6, mean_minutes: 5}
  - {id: ladder, kind: ladder, minutes: 8}
crews: {engine: 4, medic: 2}
