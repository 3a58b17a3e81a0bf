"""Gene Construction Kit files."""
