# An example, and no copy of the standard: check each figure against your own edition.
# Change the words for kinds and types to your log's. ~fire takes any name with the word "fire".
title: Modelled on NFPA 1710
standards:
  - id: turnout, fire
    kind: &engine ["~engine", "~engines", "~pumper", "~pumpers", "~eng", E]
    types: ["~fire", "~fires", "~wildfire", "~structurefire", "~structfire", "~strucfire",
      "~strfire", "~bldgfire", "~buildingfire", "~housefire", "~aptfire", "~vehfire",
      "~vehiclefire", "~carfire", "~brushfire", "~grassfire"]
    except_types: ["~non fire", "~no fire", "~fire arm"]
    interval: turnout
    seconds: 80
    share: 0.9
  - id: turnout, medical
    kind: *engine
    types: ["~medical", "~medic", "~paramedic", "~ems", "~als", "~bls", "~injury", "~injuries",
      "~cardiac", "~chest pain", "~breathing", "~stroke", "~seizure", "~overdose", "~unconscious",
      "~sick", "~trauma", "~medicalaid", "~medaid", "~med aid", "~med emerg", med]
    except_types: ["~non medical", "~non ems", "~non injury", "~no injury", "~no injuries"]
    interval: turnout
    seconds: 60
    share: 0.9
  - {id: first engine, kind: *engine, interval: travel, seconds: 240, share: 0.9}
  - id: full alarm
    types: [fire, "~structure fire", "~structural fire", "~building fire", "~dwelling fire",
      "~house fire", "~residential fire", "~apartment fire", "~commercial fire", "~working fire",
      "~fire structure", "~fire building", "~fire dwelling", "~fire house", "~fire residential",
      "~fire in building", "~fire in structure", "~struct fire", "~struc fire", "~str fire",
      "~bldg fire", "~apt fire", "~fire struct", "~fire struc", "~fire bldg", "~structurefire",
      "~structfire", "~strucfire", "~strfire", "~bldgfire", "~buildingfire", "~housefire",
      "~aptfire"]
    except_types: ["~fire alarm", "~fire drill", "~fire inspection"]
    people: 15
    interval: travel
    seconds: 480
    share: 0.9

# For units that neither a deck nor --crew gives a crew.
crews: {"~chief": 1, "~battalion": 1, "~engine": 4, "~engines": 4, "~pumper": 4, "~pumpers": 4,
  "~eng": 4, E: 4, "~ladder": 4, "~truck": 4, "~quint": 4, "~tower": 4, "~aerial": 4, L: 4, T: 4,
  "~squad": 4, "~medic": 2, "~paramedic": 2, "~ambulance": 2, M: 2}

assumes:
  - The limits of 80, 60, 240 and 480 seconds agree with published summaries of NFPA 1710. They were not checked against its text.
  - Turnout is judged for engines only. The first engine is judged on every call that is sent one, whatever its type or urgency.
  - Every structure fire, or call typed only as "fire", needs the 15 people of a house fire. Editions differ, and larger buildings need more.
  - The full alarm is timed from when its first unit sets off until the last of the 15 arrives.
  - Unless a crew is given, an engine, ladder or squad has 4 people, an ambulance 2 and a chief 1.
