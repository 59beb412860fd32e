# The standard of a synthetic town.
title: Rivertown's standard of cover
standards:
  - {id: turnout, interval: turnout, seconds: 90, share: 0.9}
  - {id: first engine, interval: travel, minutes: 3.5, share: 0.9}
  - {id: response, interval: response, minutes: 7, share: 0.9, mean_minutes: 5}
