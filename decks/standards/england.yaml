# An example, and no copy of the standard: check each figure against your own edition.
# Change the words for priorities to your log's. ^cat 1 takes any name that begins with those words.
title: Modelled on England's ambulance response categories
standards:
  - id: category 1
    priorities: ["^1", "^C1", "^cat 1", "^category 1", "^cat 01", "^category one"]
    interval: response
    mean_minutes: 7
    minutes: 15
    share: 0.9
  - id: category 2
    priorities: ["^2", "^C2", "^cat 2", "^category 2", "^cat 02", "^category two"]
    conveying: true
    interval: response
    mean_minutes: 18
    minutes: 40
    share: 0.9

assumes:
  - The limits agree with summaries by the Nuffield Trust and an ambulance trust. The rules for the clock were not checked against NHS England's text.
  - The clock starts at receipt. The official clock may start later, once the call is coded.
  - Any unit stops the clock for category 1. For category 2 it is the unit that takes the patient, or the first if none does.
  - A call that was sent no unit is a miss, unless it is marked as cancelled. Remove the calls that were closed by telephone.
