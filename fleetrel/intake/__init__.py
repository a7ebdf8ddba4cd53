"""From files to validated, stored records."""
