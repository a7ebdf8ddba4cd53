"""From the bytes of a file to typed cells. Nothing here knows of aircraft."""
