"""The parts of a report. Each turns a `Subject` into blocks."""
