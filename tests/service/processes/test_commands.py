"""The service's commands, as an operator uses them."""

import json
import socket
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from service.cli.main import app
from service.server import OWN_COMMAND
from tests.support.service import fault_files, settings_text, write_files


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(app, arguments)


def test_keys_are_made_listed_and_revoked(run):
    assert run("keys", "list").exception.code == "no_installation"
    key = run("keys", "create", "historian\x1b[2J", "--role", "submit").stdout.strip()
    listed = run("keys", "list").stdout
    assert key.startswith("fr_")
    assert ("submit" in listed, key in listed, "\x1b" in listed) == (True, False, False)
    assert run("keys", "revoke", listed.split()[0]).exit_code == 0
    assert "revoked" in run("keys", "list").stdout


@pytest.mark.slow
def test_a_sweep_needs_no_running_service(run, tmp_path):
    station = b'id = "north"\n[[bays]]\nid = "l1"\npaths = ["*/l1/*"]\nsettings = [{ file = "l1.toml" }]\n'
    write_files(tmp_path / "bays", {"north.station.toml": station, "l1.toml": settings_text().encode()})
    write_files(tmp_path / "records" / "l1", fault_files() | {"junk.cff": b"junk"})
    assert "Stored bay l1: settings version 1" in run("bays", "apply", "bays").stdout
    assert "settings v1" in run("bays", "list").stdout

    command = [*OWN_COMMAND, "sweep", "records", "--settle-s", "0", "--workers", "1"]
    first = subprocess.run(command, capture_output=True, text=True, check=False)
    assert first.returncode == 1, first.stderr
    assert all(text in first.stdout for text in ("2 new", "1 correct operation", "1 failed", "junk.cff"))
    again = subprocess.run([*command, "--json"], capture_output=True, check=True)
    assert json.loads(again.stdout)["run"]["summary"]["unchanged"] == 2

    (tmp_path / "bays" / "l1.toml").write_text("nominal_kv = 220")
    assert "Records queued again: 1" in run("bays", "apply", "bays", "--rediagnose").stdout


@pytest.mark.slow
def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        ended = subprocess.run([*OWN_COMMAND, "serve", "--port", port], capture_output=True, text=True, cwd=tmp_path)
    assert (ended.returncode, f"error: Port {port} of 127.0.0.1 cannot be used" in ended.stderr) == (1, True)


def test_the_commands_load_no_server_library_until_they_run():
    modules = ", ".join(
        f"service.cli.commands.{name}"
        for name in ("api", "backup", "bays", "keys", "scheduler", "serve", "sweep", "worker")
    )
    code = f"import sys, {modules}; print({{'celery', 'fastapi', 'sqlalchemy', 'uvicorn'}} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "set()\n"
