"""`district`: redrawing districts toward balance."""
