"""The Nucleotide Archival Format."""
