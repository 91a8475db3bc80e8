"""`PSARig` models a complete adsorption machine: its beds, volumes, valves and compressors."""
