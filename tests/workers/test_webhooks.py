"""Webhooks, posted to a receiver on loopback."""

import base64
import hashlib
import hmac
import json
import threading

from tests.support.receiver import receiver
from tests.support.service import free_port, in_process, store_diagnosis, until
from workers.config import Webhook
from workers.store import reviews
from workers.webhooks import delivery, outbox

KEY = b"0123456789abcdef0123456789abcdef"
SECRET = "whsec_" + base64.b64encode(KEY).decode()


def turn(store, hook):
    outbox.fill(store, hook)
    delivery.deliver_due(store, hook, threading.Event())


def test_only_new_results_of_the_chosen_outcomes_are_sent_signed(store):
    with receiver() as (url, received):
        hook = Webhook(name="desk", url=url, secret=SECRET, outcomes=("maloperation",))
        store_diagnosis(store, "maloperation")
        outbox.subscribe(store, "desk")
        bad, good = store_diagnosis(store, "maloperation"), store_diagnosis(store)
        reviews.add_review(store, good, reviews.Override(decision="override", outcome="maloperation", comment="Late."))
        turn(store, hook)
        turn(store, hook)
    items = [json.loads(body) for _, _, body in received]
    assert [(item["type"], item["entry"]["id"]) for item in items] == [("diagnosis", bad), ("review", good)]
    for _, headers, body in received:
        signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
        assert base64.b64decode(headers["webhook-signature"][3:]) == hmac.new(KEY, signed, hashlib.sha256).digest()


def test_a_message_is_sent_again_under_one_id_and_never_follows_a_redirect(store):
    with receiver([500, 307]) as (url, received):
        hook = Webhook(name="desk", url=url, secret=SECRET, first_retry_s=0.01)
        outbox.subscribe(store, "desk")
        store_diagnosis(store)
        until(lambda: turn(store, hook) or len(received) == 3)
    assert len({(path, headers["webhook-id"]) for path, headers, _ in received}) == 1
    with store.db.read() as connection:
        assert outbox.count(connection, "desk", "delivered") == 1


def test_a_message_that_is_given_up_shows_and_can_be_sent_again(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(outbox, "MAX_ATTEMPTS", 1)
    hook = Webhook(name="desk", url=f"http://127.0.0.1:{free_port()}/token-in-path", secret=SECRET)
    with in_process(tmp_path, webhooks=[hook]) as service:
        outbox.subscribe(service.store, "desk")
        store_diagnosis(service.store)
        turn(service.store, hook)
        (state,) = service.get("/v1/webhooks")
        assert (state["failed"], state["last_error"]) == (1, "the receiver was not reached (ConnectError)")
        assert "token-in-path" not in json.dumps(state) + caplog.text
        assert service.http.post("/v1/webhooks/desk/retry").json() == {"queued": 1}
        assert outbox.any_due(service.store, "desk")
