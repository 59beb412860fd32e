"""What a log's trips show of travel: the stations, the curve, and the pace of the ground."""
