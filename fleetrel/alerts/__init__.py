"""Alerts: wording events and the digest, and handing them to Apprise."""
