"""From samples to a numerology, or why there is none."""
