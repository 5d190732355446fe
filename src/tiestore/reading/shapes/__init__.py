"""One module for each way in which a table differs from a header with a row for each time."""
