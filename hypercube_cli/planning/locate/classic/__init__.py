"""The classic objectives, in which no model of queueing is solved."""
