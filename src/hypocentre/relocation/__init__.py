"""All the events of a catalogue, located together."""
