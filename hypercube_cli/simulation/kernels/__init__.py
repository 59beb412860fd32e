"""The compiled loops. They see only the arrays that `simulation.state` describes."""
