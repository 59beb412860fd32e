# An example, and no copy of the standard: check each figure against your own edition.
# It holds for the most urgent calls: change the words for that priority to your log's, or remove
# `priorities` if the log or deck has only those.
title: Modelled on the Dutch standard for urgent ambulance calls
standards:
  - {id: urgent, priorities: [A0, A1, "1"], interval: response, minutes: 15, share: 0.95}
