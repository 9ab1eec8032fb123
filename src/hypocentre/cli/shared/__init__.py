"""What the commands share: options, inputs, outputs and the process."""
