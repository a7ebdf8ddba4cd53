"""The report's stylesheet, so that the pages and the report look alike."""

from fastapi import APIRouter, Response

from fleetrel.web.rendering import environment

router = APIRouter(include_in_schema=False)


@router.get("/static/report.css")
def stylesheet() -> Response:
    """It is a template, since it takes its colours from the charts."""
    return Response(environment().get_template("page.css").render(), media_type="text/css")
