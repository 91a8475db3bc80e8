"""Each technology as it is built into an aircraft, with the least mass and volume it could have."""
