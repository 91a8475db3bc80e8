"""These units separate oxygen through hot solid membranes, or recover heat from the hot gas."""
