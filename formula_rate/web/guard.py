"""Keeps other web sites, open in the same browser, away from the page and the filings in it."""

from flask import Flask, Response, abort, request

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # with no-referrer, browsers send our own forms with the Origin "null"
    "X-Content-Type-Options": "nosniff",
}


def guard(app: Flask, port: int) -> None:
    hosts = {name + ("" if port == 80 else f":{port}") for name in ("127.0.0.1", "localhost")}

    @app.before_request
    def check_host_and_origin() -> None:
        host = request.headers.get("Host", "").lower()
        own = f"http://{host}"
        from_elsewhere = request.headers.get("Sec-Fetch-Site", "same-origin") not in ("same-origin", "none")
        if (
            host not in hosts
            or request.headers.get("Origin", own) != own
            or (from_elsewhere and request.method == "POST")
        ):
            abort(
                Response("Open this page at the address that formula-rate serve printed.", 403, mimetype="text/plain")
            )

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response
