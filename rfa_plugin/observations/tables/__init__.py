"""Tables, in which each row is a state of its own with one measured number."""
