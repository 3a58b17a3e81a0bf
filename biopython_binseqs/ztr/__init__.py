"""Sanger traces in the ZTR format."""
