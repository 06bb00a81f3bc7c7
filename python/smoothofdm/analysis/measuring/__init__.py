"""Reads figures from samples: spectra, ACLR, masks, peaks and EVM."""
