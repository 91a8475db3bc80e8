"""These units are the tanks, insulation, heaters and batteries that complete an oxygen device."""
