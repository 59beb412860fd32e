# An example, and no copy of the standard: check each figure against your own edition.
# Change the words for the most urgent calls to your log's, or remove `priorities` if it has only
# those. ^A1 takes any name that begins with A1.
title: Modelled on the Dutch standard for urgent ambulance calls
standards:
  - {id: urgent, priorities: ["^A0", "^A1", "^1"], interval: response, minutes: 15, share: 0.95}

assumes:
  - The urgent calls are those of priority A0, A1 or 1.
  - The clock runs from receipt until the first unit of any kind arrives.
