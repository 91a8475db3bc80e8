"""These units model compressors, vacuum pumps, blowers and chillers."""
