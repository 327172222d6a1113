"""The configuration, and secrets in logs."""

import json
import logging

import pytest

from workers.config import Config, load_config
from workers.errors import ConfigError
from workers.logs import JsonFormatter, current_job
from workers.store.store import open_store


def test_options_overrule_variables_which_overrule_the_file(tmp_path, monkeypatch):
    text = "port = 1\nworkers = 1\nmax_attempts = 1\n[[sweep_roots]]\nurl = 'relays'\n"
    (tmp_path / "faultreplay.toml").write_text(text, encoding="utf-16")
    monkeypatch.setenv("FAULTREPLAY_PORT", "2")
    monkeypatch.setenv("FAULTREPLAY_WORKERS", "2")
    config = load_config(data_dir=tmp_path, port=3, workers=None)
    assert (config.port, config.workers, config.max_attempts) == (3, 2, 1)
    assert config.sweep_roots[0].url == str(tmp_path / "relays")


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("prot = 80", "prot"),
        ("port = ", "line 1"),
        ("[[sweeps]]\nname = 'a'\nsource = 'x'\nsilent_after_days = true", "true or false"),
        ('bays_dir = "C:\\Users\\x"', "single quotes"),
        ("[[sweeps]]\nname = 'a'\nsource = 'x'\ncron = 'hourly'", "five cron fields"),
        ("[[sweeps]]\nname = 'a'\nsource = 'sftp://me:hunter2@127.0.0.1/x'", "sweep_roots"),
        ("[[webhooks]]\nname = 'a'\nurl = 'http://127.0.0.1/'\nsecret = 'hunter2'", "webhooks.0.secret"),
    ],
)
def test_a_mistake_is_named_and_a_secret_is_not(tmp_path, text, told):
    (tmp_path / "c.toml").write_text(text + "\n")
    with pytest.raises(ConfigError, match=told) as raised:
        load_config(tmp_path / "c.toml")
    assert "hunter2" not in raised.value.message


def test_a_file_in_a_code_page_is_refused_rather_than_guessed(tmp_path):
    (tmp_path / "c.toml").write_text("bays_dir = '北站'", encoding="gbk")
    with pytest.raises(ConfigError, match="Save it as UTF-8"):
        load_config(tmp_path / "c.toml")


def test_a_damaged_database_is_named(tmp_path):
    (tmp_path / "faultreplay.db").write_bytes(b"not a database" * 100)
    with pytest.raises(ConfigError, match="restore a backup"):
        open_store(Config(data_dir=tmp_path))


def test_a_log_line_has_the_job_and_no_secret():
    formatter = JsonFormatter(Config(sweep_roots=[{"url": "ftp://127.0.0.1", "password": "hunter2"}]))
    record = logging.makeLogRecord({"msg": f"hunter2 redis://:p@ss@127.0.0.1 fr_{'k' * 43}\nforged"})
    token = current_job.set("j1")
    line = formatter.format(record)
    current_job.reset(token)
    assert "\n" not in line
    assert (json.loads(line)["job"], json.loads(line)["message"]) == ("j1", "*** redis://***127.0.0.1 ***\nforged")
