# An example, and no copy of the standard: check each figure against your own edition.
# Change the words for kinds and types to your log's. A * stands for any text, in any letter case.
title: Modelled on NFPA 1710
standards:
  - id: turnout, fire
    kind: &engine ["*engine*", "pumper*", E]
    types: ["*fire*"]
    interval: turnout
    seconds: 80
    share: 0.9
  - id: turnout, medical
    kind: *engine
    types: ["*medic*", "*ems*"]
    interval: turnout
    seconds: 60
    share: 0.9
  - {id: first engine, kind: *engine, interval: travel, seconds: 240, share: 0.9}
  - id: full alarm  # for a house; larger buildings need more people
    types: ["*structur*", "*building fire*", "*dwelling*", "house fire*", fire]
    people: 15
    interval: travel
    seconds: 480
    share: 0.9

# Assumptions, for units that neither a deck nor --crew gives a crew.
crews: {"*engine*": 4, E: 4, "*ladder*": 4, L: 4, "*truck*": 4, T: 4, "*squad*": 4, "*medic*": 2, M: 2, "*chief*": 1}
