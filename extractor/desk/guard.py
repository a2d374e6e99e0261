"""Keeps other sites, and other users of the machine, away from the desk."""

import secrets

from flask import Response, abort, redirect, request
from werkzeug.wrappers import Response as BareResponse

from extractor.desk.state import desk

_HEADERS = {
    # The boxes on a page image are placed by style attributes.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; style-src-attr 'unsafe-inline'; img-src 'self' data:;"
        " connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def admit() -> BareResponse | None:
    """Refuses the request, or trades the token in its address for a cookie, or lets it through."""
    port = request.environ["SERVER_PORT"]
    if request.host.removesuffix(f":{port}") not in ("127.0.0.1", "localhost"):
        abort(_refusal("The desk answers only at the address that `idem-extractor serve` printed."))
    cookie = f"idem-desk-{port}"
    if request.method == "GET" and _matches(request.args.get("token"), desk().token):
        response = redirect("/", 303)
        response.set_cookie(cookie, desk().token, httponly=True, samesite="Strict")
        return response
    if not _matches(request.cookies.get(cookie), desk().token):
        abort(_refusal("Open the whole address that `idem-extractor serve` printed, with its token."))
    if request.method not in ("GET", "HEAD"):
        is_foreign = request.origin not in (None, f"http://{request.host}")
        if is_foreign or not _matches(request.form.get("form_key"), desk().form_key):
            abort(_refusal("That did not come from one of the desk's own pages. Load the page again."))
    return None


def with_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response


def _matches(given: str | None, secret: str) -> bool:
    return secrets.compare_digest((given or "").encode(errors="replace"), secret.encode())


def _refusal(words: str) -> Response:
    """Plain text: one of our pages would give the form key away."""
    return Response(words, 403, mimetype="text/plain")
