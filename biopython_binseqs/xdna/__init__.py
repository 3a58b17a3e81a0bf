"""DNA Strider and Serial Cloner files."""
