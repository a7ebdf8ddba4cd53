"""The engineer's pages: doubts and decisions, approving a limit, and settings."""

from fastapi import APIRouter

from fleetrel.web.engineer import approval, doubts, settings

router = APIRouter(include_in_schema=False)
for _part in doubts, approval, settings:
    router.include_router(_part.router)
