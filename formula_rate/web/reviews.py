"""Open reviews, each at an address that cannot be guessed."""

import secrets
import threading
from typing import Generic, TypeVar

Kept = TypeVar("Kept")
MOST_KEPT = 50


class Reviews(Generic[Kept]):
    """Past `MOST_KEPT`, the one that was least recently looked at is forgotten."""

    def __init__(self) -> None:
        self._kept: dict[str, Kept] = {}
        self._lock = threading.Lock()

    def keep(self, review: Kept, token: str = "") -> str:
        token = token or secrets.token_urlsafe(24)
        with self._lock:
            self._kept[token] = review
            if len(self._kept) > MOST_KEPT:
                del self._kept[next(iter(self._kept))]
        return token

    def get(self, token: str) -> Kept | None:
        with self._lock:
            if found := self._kept.pop(token, None):
                self._kept[token] = found
            return found

    def all(self) -> dict[str, Kept]:
        """The one that was last looked at comes first."""
        with self._lock:
            return dict(reversed(self._kept.items()))

    def forget(self, token: str) -> None:
        with self._lock:
            self._kept.pop(token, None)
