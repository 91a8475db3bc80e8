"""Sections that separate oxygen through a hot, dense ceramic or metal that passes no other gas."""
