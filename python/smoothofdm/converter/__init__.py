"""The conditioner's design in float64: its pulse, its feedback filter, the division of the EVM."""
