"""Studies that give time on scene, so that a service time includes a trip that must be found."""
