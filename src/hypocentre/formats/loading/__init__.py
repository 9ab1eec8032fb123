"""From a reader's rows to checked tables, whole or in chunks of events."""
