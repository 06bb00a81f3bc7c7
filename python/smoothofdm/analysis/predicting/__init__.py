"""Works figures out from a design, without samples."""
