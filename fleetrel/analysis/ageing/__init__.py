"""From flying and findings to the age of each part."""
