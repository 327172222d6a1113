"""Schemathesis against a real server's own OpenAPI document."""

import subprocess
import sys

import pytest

from tests.support.service import fault_files, running_service, settings_text

# Left out: rules between fields and the content of records refuse input that a schema cannot describe.
CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,response_headers_conformance,"
    "response_schema_conformance,negative_data_rejection,unsupported_method,use_after_free,ensure_resource_availability"
)


@pytest.mark.slow
@pytest.mark.timeout(600)
def test_the_api_keeps_to_its_document(tmp_path):
    with running_service(tmp_path, workers=1) as service:
        service.add_bay("north-l1", devices=["21-L1"], settings=settings_text())
        service.diagnose(fault_files())
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/openapi.json", "--checks", CHECKS]
        options = [
            "--phases",
            "examples,fuzzing",
            "--max-examples",
            "10",
            "--seed",
            "1",
            "--generation-database",
            "none",
        ]
        ended = subprocess.run(
            [*command, *options, "--suppress-health-check", "all", "--no-color"],
            capture_output=True,
            text=True,
            cwd=tmp_path,
        )
    assert ended.returncode == 0, ended.stdout[-6000:] + ended.stderr
