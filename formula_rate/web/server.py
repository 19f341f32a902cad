"""Serves the review page to this computer only."""

import logging
import signal
import socket
import threading

import waitress

from formula_rate._errors import InputError
from formula_rate.web.app import create_app
from formula_rate.web.uploads import MAX_UPLOAD_BYTES
from formula_rate.workbook import workers

LOOPBACK = "127.0.0.1"


class Server:
    def __init__(self, port: int) -> None:
        try:
            self.socket = socket.create_server((LOOPBACK, port))
        except OSError as error:
            raise InputError(
                f"Port {port} cannot be used ({error.strerror}). Choose another, or leave --port out."
            ) from None
        port = self.socket.getsockname()[1]
        self.url = f"http://{LOOPBACK}:{port}/"
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # that uploads wait their turn is no news
        # The page refuses a large upload in its own words. This higher limit only stops it filling the disk first.
        self._server = waitress.create_server(
            create_app(port), sockets=[self.socket], threads=8, max_request_body_size=4 * MAX_UPLOAD_BYTES
        )

    def run(self) -> None:
        """Until Ctrl+C."""
        if threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that an audit under way removes its files
        workers.warm_up()
        self._server.run()
