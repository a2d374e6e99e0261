"""Puts the desk together."""

from flask import Flask, Response, g, send_file
from werkzeug.exceptions import HTTPException

from extractor.archive.schema import ArchiveError
from extractor.desk import adjust, event, guard, inbox
from extractor.desk.state import Desk, page
from extractor.model import limits
from extractor.outputs.review import HERE


def create_app(desk: Desk) -> Flask:
    app = Flask(__name__)
    app.config.update(DESK=desk, MAX_CONTENT_LENGTH=limits.MAX_UNPACKED_BYTES, MAX_FORM_PARTS=limits.MAX_MEMBERS)
    app.before_request(guard.admit)
    app.after_request(guard.with_headers)
    for module in (inbox, event, adjust):
        app.register_blueprint(module.pages)

    @app.get("/static/page.<any(css, js):kind>")
    def shared_with_the_static_page(kind: str) -> Response:
        return send_file(HERE / f"page.{kind}")

    @app.errorhandler(HTTPException)
    def refused(cause: HTTPException) -> tuple[str, int]:
        return page("trouble.html", words=cause.description), cause.code or 500

    @app.errorhandler(ArchiveError)
    @app.errorhandler(OSError)
    def failed(cause: Exception) -> tuple[str, int]:
        return page("trouble.html", words=str(cause)), 409

    @app.teardown_request
    def close_the_archive(_: BaseException | None) -> None:
        if opened := g.pop("archive", None):
            opened.close()

    return app
