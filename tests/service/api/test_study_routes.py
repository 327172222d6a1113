import json
from xml.etree import ElementTree

import pytest

from records.studies.catalogue import STUDIES
from tests.support.service import in_process
from tests.support.studies import fault_upload

CALCULATIONS = [name for name, study in STUDIES.items() if not study.reads_record]
COMPARE = "/v1/studies/delta-z-compare"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with in_process(tmp_path_factory.mktemp("studies")) as running:
        yield running


def test_every_listed_example_gives_what_the_library_gives(service):
    listed = {entry["name"]: entry for entry in service.http.get("/v1/studies").json()}
    assert listed.keys() == STUDIES.keys()
    for name in CALCULATIONS:
        example = listed[name]["example"]
        assert service.http.post(f"/v1/studies/{name}", json=example).text == STUDIES[name](**example).model_dump_json()
        if listed[name]["has_plot"]:
            picture = service.http.post(f"/v1/studies/{name}/plot", json=example)
            assert picture.headers["content-type"] == "image/svg+xml"
            assert ElementTree.fromstring(picture.content).tag.endswith("svg")


def test_each_route_is_typed(service):
    document = service.http.get("/openapi.json").json()
    json.dumps(document, allow_nan=False)
    route = document["paths"]["/v1/studies/mho-reach"]["post"]
    given, result = (
        document["components"]["schemas"][part["content"]["application/json"]["schema"]["$ref"].rpartition("/")[2]]
        for part in (route["requestBody"], route["responses"]["200"])
    )
    assert given["properties"]["offset"]["maximum"] == 0.5
    assert result["properties"]["reach"]["x-unit"] == "Ω"


@pytest.mark.parametrize(
    ("name", "change", "detail"),
    [
        ("mho-reach", {"offset": 0.7}, "offset"),
        ("mho-reach", {"offset": 0, "load_deg": -40}, "no reach"),
        ("mho-reach", {"kv": float("nan")}, "kv"),
        ("mho-reach", {"kv": True}, "kv"),
        ("delta-z", {"k": [0.4]}, "0.5"),
        ("delta-z", {"reach": {"r": 10**400, "x": None}}, "complex number"),
        ("swing", {"settings": [1]}, "settings"),
        ("swing", {"settings": "\ud800 ="}, "settings"),
    ],
)
def test_impossible_input_is_a_problem(service, name, change, detail):
    body = json.dumps({**STUDIES[name].example, **change})
    response = service.http.post(f"/v1/studies/{name}", content=body, headers={"content-type": "application/json"})
    assert (response.status_code, response.headers["content-type"]) == (422, "application/problem+json")
    assert detail in response.json()["detail"]


def test_k_is_compared_alike_on_an_uploaded_and_a_stored_record(service):
    uploaded = service.http.post(COMPARE, files=fault_upload(), data={"k": "1, inf"}).json()
    assert [(trial["k"], trial["operates"]) for trial in uploaded["trials"]] == [(1, True), ("inf", True)]
    job = service.http.post("/v1/records", files=fault_upload()).json()["jobs"][0]
    service.drain()
    (stored,) = service.http.get(f"/v1/jobs/{job['id']}").json()["diagnosis_ids"]
    assert service.http.post(COMPARE, data={"diagnosis_id": stored, "k": "1, inf"}).json() == uploaded
    assert "BC measured" in service.http.post(f"{COMPARE}/plot", data={"diagnosis_id": stored}).text


def test_a_record_is_never_read_from_a_path(service, tmp_path):
    for _, (name, data) in fault_upload():
        (tmp_path / name).write_bytes(data)
    for field in ("record", "files"):
        assert service.http.post(COMPARE, data={field: str(tmp_path / "a.cfg")}).status_code == 422


def test_a_missing_or_ambiguous_record(service):
    assert "either" in service.http.post(COMPARE, data={"k": "1"}).json()["detail"]
    assert service.http.post(COMPARE, data={"diagnosis_id": 999}).status_code == 404
    assert service.http.post(COMPARE, files=fault_upload()[:1]).json()["code"] == "missing_dat"
    two = fault_upload() + fault_upload("b")
    assert "more than one record" in service.http.post(COMPARE, files=two).json()["detail"]
