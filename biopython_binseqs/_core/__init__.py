"""What the formats share. Nothing here is public."""
