"""What a catalogue's residuals say of its model and its stations."""
