"""Typed, read-only content that the report and the commands show.

`status`, `notices` and `numbers` load neither numpy nor the ORM, so `fleetrel status` starts fast.
"""
