"""Host and origin checks on loopback; keys, roles and sessions elsewhere."""

import re

import pytest

from tests.support.service import in_process
from workers.config import Config
from workers.store import keys

# Every route that changes something needs admin unless it is named here.
SUBMIT_ROUTES = r"/v1/(records|waveforms|jobs/.*/retry|diagnoses/.*/(reviews|rediagnose)|sweeps/.*/runs)"
ADMIN_READS = ("/v1/keys", "/v1/webhooks")


@pytest.fixture
def guarded(tmp_path):
    with in_process(tmp_path, require_keys=True) as service:
        yield service


def bearer(service, role):
    return {"Authorization": f"Bearer {keys.create_key(service.store, role, role).key}"}


def test_keys_are_required_wherever_the_network_can_reach():
    assert [Config(host=host).keys_required for host in ("127.0.0.1", "::1", "localhost", "0.0.0.0", "::", "")] == [
        *[False] * 3,
        *[True] * 3,
    ]
    assert Config(allowed_hosts=("faults.example",)).keys_required


def test_other_sites_pages_can_neither_read_nor_write(tmp_path):
    with in_process(tmp_path) as service:

        def put(**headers):
            headers = {name.replace("_", "-"): value for name, value in headers.items()}
            return service.http.put("/v1/stations/north", json={}, headers=headers).status_code

        assert put() == put(origin="http://localhost") == put(sec_fetch_site="same-origin", origin="null") == 200
        assert put(host="[::1]:8000") == 200
        assert put(x_forwarded_for="127.0.0.2") == 403
        for origin in ("https://other.example", "http://localhost:9999", "null"):
            assert put(origin=origin) == 403
        assert put(sec_fetch_site="same-site") == put(sec_fetch_site="cross-site", sec_fetch_mode="navigate") == 403
        for host in ("other.example", "127.0.0.1.other.example"):
            assert service.http.get("/v1/jobs", headers={"host": host}).json()["code"] == "host_not_allowed"
        link = {"sec-fetch-site": "cross-site", "sec-fetch-mode": "navigate"}
        assert service.http.get("/v1/jobs", headers=link).status_code == 200
        assert service.http.get("/v1/jobs", headers=link | {"sec-fetch-mode": "no-cors"}).status_code == 403


def test_every_route_needs_its_role(guarded):
    roles = ["read", "submit", "admin"]
    headers = {role: bearer(guarded, role) for role in roles}
    checked = 0
    for path, methods in guarded.get("/openapi.json")["paths"].items():
        if path in ("/healthz", "/readyz", "/v1/session"):
            continue
        for method in methods:
            reads = (method == "get" and path not in ADMIN_READS) or path.startswith("/v1/studies")
            needed = "read" if reads else "submit" if re.fullmatch(SUBMIT_ROUTES, path) else "admin"
            url = re.sub(r"\{\w+\}", "1", path)
            assert guarded.http.request(method, url).status_code == 401, path
            for role in roles[: roles.index(needed) + 1][-2:]:
                status = guarded.http.request(method, url, headers=headers[role]).status_code
                assert (status == 403) == (role != needed), (method, path, role)
            checked += 1
    assert checked > 30
    assert guarded.http.get("/healthz").status_code == 200


def test_a_key_is_stored_hashed_and_its_revocation_ends_its_sessions(guarded):
    admin, http = bearer(guarded, "admin"), guarded.http
    made = http.post("/v1/keys", json={"name": "ana", "role": "submit"}, headers=admin).json()
    assert made["key"] not in http.get("/v1/keys", headers=admin).text
    assert not any(made["key"].encode() in path.read_bytes() for path in guarded.store.config.data_dir.glob("*.db*"))
    assert http.post("/v1/session", json={"key": made["key"] + "x"}).status_code == 401
    assert http.post("/v1/session", json={"key": "x" * 20_000}).status_code == 413

    cookie = http.post("/v1/session", json={"key": made["key"]}).headers["set-cookie"]
    assert "HttpOnly" in cookie
    assert made["key"] not in cookie
    assert guarded.get("/v1/session") == {"name": "ana", "role": "submit", "keys_required": True}
    assert http.delete("/v1/session").status_code == 204
    assert http.get("/v1/session", headers={"cookie": cookie.partition(";")[0]}).status_code == 401

    http.post("/v1/session", json={"key": made["key"]})
    assert http.delete(f"/v1/keys/{made['id']}", headers=admin).status_code == 204
    assert http.get("/v1/jobs").status_code == 401
    assert http.get("/v1/jobs", headers={"Authorization": f"Bearer {made['key']}"}).status_code == 401


def test_a_sweep_by_api_stays_under_the_roots_and_holds_no_password(tmp_path):
    with in_process(tmp_path, sweep_roots=[{"url": str(tmp_path / "relays")}]) as service:

        def put(source):
            return service.http.put("/v1/sweeps/north", json={"source": source, "cron": "0 6 * * *"})

        assert put(str(tmp_path)).json()["code"] == "source_not_allowed"
        with_password = put("ftp://me:hunter2@127.0.0.1/")
        assert (with_password.status_code, "hunter2" in with_password.text) == (422, False)
        assert put(str(tmp_path / "relays" / "north")).json()["next_run_at"].endswith("T06:00:00Z")
        run = service.http.post("/v1/sweeps/north/runs").json()
        assert service.get("/v1/runs", sweep="north") == [service.get(f"/v1/runs/{run['id']}")] == [run]
        assert service.http.delete("/v1/sweeps/north").status_code == 204
        assert service.get("/v1/sweeps") == []
