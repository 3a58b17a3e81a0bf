"""GenBank with the marks and notes that SnapGene writes and reads."""
