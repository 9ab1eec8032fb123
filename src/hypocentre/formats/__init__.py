"""Files to tables (`read`) and back (`write`). `readers` and `writers` list the formats."""
