"""Serves the review page to this computer only."""

import logging
import signal
import socket
from collections.abc import Sequence
from pathlib import Path

from waitress.server import create_server

from formula_rate._errors import InputError
from formula_rate._scratch import clear_leftovers
from formula_rate.nmpc.rate import NMPC
from formula_rate.review.saved.review import Review
from formula_rate.review.saved.store import Store
from formula_rate.web.app import create_app
from formula_rate.web.uploads import MAX_UPLOAD_BYTES, preset

LOOPBACK = "127.0.0.1"
_THREADS = 32  # an upload that waits its turn holds one, and the other pages must still be served


class Server:
    def __init__(self, port: int, amendments: Sequence[Path] = (), saved: Path | None = None) -> None:
        clear_leftovers()
        given, review = preset(amendments), Review.opened(Store.of_file(saved), NMPC) if saved else None
        try:
            listener = socket.create_server((LOOPBACK, port))
        except OSError as error:
            raise InputError(
                f"Port {port} cannot be used ({error.strerror}). Choose another, or leave --port out."
            ) from None
        host, port = listener.getsockname()
        app = create_app(port, given)
        home = f"review/{app.extensions['reviews'].keep(review)}/" if review else ""
        self.url = f"http://{host}:{port}/{home}"
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # that uploads wait their turn is no news
        # The page refuses a large upload in its own words. This higher limit only stops it filling the disk first.
        self._server = create_server(
            app, sockets=[listener], threads=_THREADS, max_request_body_size=4 * MAX_UPLOAD_BYTES
        )

    def run(self) -> None:
        """Until Ctrl+C."""
        for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):  # as Ctrl+C does, so that an audit under way removes its files
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), signal.default_int_handler)
        self._server.run()
