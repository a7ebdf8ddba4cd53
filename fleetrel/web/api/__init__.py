"""The JSON API. Its paths, parameters and fields are promised, and are only ever added to."""
