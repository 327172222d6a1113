"""Schemathesis against a real server's own OpenAPI document."""

import subprocess
import sys
from datetime import datetime

import pytest

from tests.support.service import fault_files, running_service, settings_text
from workers.store import keys

# Rules between fields, and the content of records, refuse input that no schema can describe.
NOT_CHECKED = "positive_data_acceptance"


@pytest.mark.slow
@pytest.mark.timeout(600)
def test_the_api_keeps_to_its_document(tmp_path):
    with running_service(tmp_path, workers=1, require_keys=True) as service:
        made = keys.create_key(service.store, "test", "admin")
        service.http.headers["Authorization"] = f"Bearer {made.key}"
        service.add_bay("north-l1", devices=["21-L1"], settings=settings_text())
        service.diagnose(fault_files(start=datetime(2025, 3, 1)))
        options = {
            "--header": f"Authorization: Bearer {made.key}",
            "--exclude-checks": NOT_CHECKED,
            "--exclude-operation-id": "revoke_key",  # it would revoke its own
            "--phases": "examples,fuzzing,stateful",
            "--max-examples": "6",
            "--seed": "1",
            "--generation-database": "none",
            "--suppress-health-check": "all",
        }
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/openapi.json", "--no-color"]
        command += [part for option in options.items() for part in option]
        ended = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert ended.returncode == 0, ended.stdout + ended.stderr
