"""A solved deck beside a dispatch log. docs/calibration.md gives the method."""
