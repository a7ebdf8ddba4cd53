"""The records clerk's pages: logging, correcting, uploading and undoing."""
