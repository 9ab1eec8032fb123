"""What the readers of the field's formats share: fields, and lists that become tables."""
