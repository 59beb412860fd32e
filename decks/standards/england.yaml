# An example, and no copy of the standard: check each figure against your own edition.
# Change the words for priorities to your log's. Here the clock runs from receipt to the first unit
# on scene; the official one has further rules on when it starts and stops.
title: Modelled on England's ambulance response categories
standards:
  - id: category 1
    priorities: ["1", C1, "cat*1"]
    interval: response
    mean_minutes: 7
    minutes: 15
    share: 0.9
  - id: category 2
    priorities: ["2", C2, "cat*2"]
    interval: response
    mean_minutes: 18
    minutes: 40
    share: 0.9
