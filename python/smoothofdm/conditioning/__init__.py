"""The conditioner's design: crest factor reduction, noise shaping, the level and the EVM."""
