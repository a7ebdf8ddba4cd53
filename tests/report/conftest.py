import pytest

from fleetrel.assess.run import assess_pending


@pytest.fixture
def assess(engine):
    def run():
        assert [attempt.error for attempt in assess_pending(engine) if attempt.error] == []

    return run


@pytest.fixture
def report(engine, cli, browser, tmp_path):
    """Writes a fleet's report and opens it. Any request, dialog or console message fails."""
    context = browser.new_context(viewport={"width": 1280, "height": 800}, offline=True)
    context.set_default_timeout(10_000)
    path, surprises = tmp_path / "report.html", []

    def run(fleet="f", as_of=None):
        written = cli("report", "-o", path, *(["--as-of", as_of] if as_of else []), "--", fleet)
        assert written.status == 0, written.err
        page = context.new_page()
        page.on("request", lambda sent: sent.url == path.as_uri() or surprises.append(sent.url))
        page.on("console", lambda message: surprises.append(message.text))
        page.on("dialog", lambda dialog: (surprises.append(dialog.message), dialog.dismiss()))
        page.goto(path.as_uri())
        return page

    yield run
    context.close()
    assert surprises == []
