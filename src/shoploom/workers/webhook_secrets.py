"""SHOPLOOM_WEBHOOK_SECRET: a list of `secret` or `owner:secret`.

An owner with secrets of its own is signed for with those alone, and any other with the bare ones.
Each secret adds a signature, so a receiver can change over from an old one at its own pace.
"""

import base64
from collections.abc import Collection, Iterator

SHORTEST_KEY_BYTES = 24
"""The least that the Standard Webhooks scheme allows."""

_EXAMPLE = "such as `whsec_` followed by the output of `openssl rand -base64 32`"


class WebhookSecrets:
    def __init__(self, text: str) -> None:
        """Raises ValueError."""
        self._keys: dict[str, list[bytes]] = {}
        for entry in text.strip(", ").split(","):
            owner, _, secret = entry.rpartition(":")
            self._keys.setdefault(owner.strip(), []).append(_decode(secret.strip()))

    @property
    def named_owners(self) -> set[str]:
        return self._keys.keys() - {""}

    def keys_of(self, owner: str) -> list[bytes]:
        return self._keys.get(owner) or self._keys.get("", [])

    def weaknesses(self, owners: Collection[str]) -> Iterator[str]:
        if any(len(key) < SHORTEST_KEY_BYTES for keys in self._keys.values() for key in keys):
            yield (
                f"SHOPLOOM_WEBHOOK_SECRET has a secret shorter than {SHORTEST_KEY_BYTES} bytes, "
                f"which can be guessed; use one {_EXAMPLE}"
            )
        if "" in self._keys and len(set(owners) - self.named_owners) > 1:
            yield (
                "several owners share SHOPLOOM_WEBHOOK_SECRET, so each can sign as the others; "
                "give each its own, as `owner:secret`"
            )


def _decode(secret: str) -> bytes:
    try:
        key = base64.b64decode(secret.removeprefix("whsec_"), validate=True)
    except ValueError:
        key = b""
    if not key:
        raise ValueError(f"webhooks need SHOPLOOM_WEBHOOK_SECRET in base64, {_EXAMPLE}")
    return key
