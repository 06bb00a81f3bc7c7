"""Models of a link: data, converter, amplifier and channels."""
