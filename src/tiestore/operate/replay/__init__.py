"""Run real days against fixed storage sizes, and size storage to a reliability target."""
