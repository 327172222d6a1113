"""Posting messages, signed as the Standard Webhooks specification describes."""

import base64
import hashlib
import hmac
import logging
import ssl
import threading
import time

import httpx

from workers.config import Webhook
from workers.store import feed
from workers.store.store import Store
from workers.webhooks import outbox

log = logging.getLogger(__name__)
_WAIT_S = 5  # for each of connecting, sending and the answer


def signature(key: bytes, message_id: str, timestamp: int, body: bytes) -> str:
    signed = hmac.digest(key, f"{message_id}.{timestamp}.".encode() + body, hashlib.sha256)
    return f"v1,{base64.b64encode(signed).decode()}"


def deliver_due(store: Store, hook: Webhook, stop: threading.Event) -> None:
    """Stops at the first failure, so that a receiver that is down gets one attempt a second at most."""
    trusted = ssl.create_default_context(cafile=hook.ca_file)
    # No redirects and no proxy from the environment: messages go to the configured address and nowhere else.
    with httpx.Client(timeout=_WAIT_S, verify=trusted, follow_redirects=False, trust_env=False) as client:
        while not stop.is_set() and (message := outbox.claim(store, hook.name)):
            item = feed.read(store, after=message.feed_seq - 1, limit=1).items[0]
            error = _post(client, hook, message.message_id, item.model_dump_json().encode())
            outbox.settle(store, hook, message, error)
            if error:
                log.warning("webhook %s: %s", hook.name, error, extra={"job": item.entry.job_id})
                return


def _post(client: httpx.Client, hook: Webhook, message_id: str, body: bytes) -> str | None:
    timestamp = int(time.time())
    headers = {
        "content-type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": str(timestamp),
        "webhook-signature": signature(hook.key, message_id, timestamp, body),
    }
    try:
        with client.stream("POST", str(hook.url), content=body, headers=headers) as response:
            return None if response.is_success else f"the receiver answered {response.status_code}"
    except httpx.HTTPError as error:
        return f"the receiver was not reached ({type(error).__name__})"  # its text may quote the address
