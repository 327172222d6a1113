"""The queue: order, leases, attempts, and ending once."""

import errno
import io
import os
import zipfile
from contextlib import closing

import pytest
from sqlalchemy import event

from tests.support.service import fault_files
from workers.config import Config
from workers.errors import UnavailableError
from workers.jobs import drain as draining
from workers.jobs.drain import drain
from workers.jobs.intake import rediagnose, submit
from workers.store import feed, jobs
from workers.store.store import open_store


def upload(store, device="21-L1"):
    return submit(store, fault_files(device=device), jobs.Options())[0]


def claim(store, owner, lease_s=60):
    with store.db.write() as connection:
        return [work.id for work in jobs.claim(connection, owner, lease_s, 8)]


def test_an_upload_overtakes_the_backlog(store):
    first = upload(store)
    drain(store, "w")
    (backlog,) = rediagnose(store, [first], jobs.BACKLOG)
    assert rediagnose(store, [first], jobs.BACKLOG) == [backlog]
    urgent = [upload(store, "b"), upload(store, "c")]
    assert [claim(store, "w") for _ in range(4)] == [[urgent[0]], [urgent[1]], [backlog], []]


def test_only_a_lease_that_ran_out_is_recovered(store):
    lapsed, renewed = upload(store), upload(store, "b")
    claim(store, "gone", -1)
    claim(store, "alive", -1)
    jobs.renew(store, "alive")
    assert jobs.recover(store) == [lapsed]
    assert [job.status for job in jobs.get_jobs(store, [lapsed, renewed])] == ["queued", "running"]


def test_a_job_that_keeps_killing_workers_fails_with_a_reason(store):
    job_id = upload(store)
    for _ in range(3):
        assert claim(store, "w") == [job_id]
        jobs.recover(store, "w")
    job = jobs.get_job(store, job_id)
    assert (job.status, job.error.code, job.attempts) == ("failed", "worker_lost", 3)


def backlog_of(store, count):
    uploads = [upload(store, str(number)) for number in range(count)]
    drain(store, "w")
    return rediagnose(store, uploads, jobs.BACKLOG)


def test_a_crash_among_jobs_claimed_together_fails_only_its_cause(store):
    first, poison, last = backlog_of(store, 3)
    assert claim(store, "w") == [first, poison, last]
    jobs.recover(store, "w")
    assert claim(store, "sound") == [first]
    for _ in range(2):
        assert claim(store, "w") == [poison]
        jobs.recover(store, "w")
    drain(store, "w")
    assert [job.status for job in jobs.get_jobs(store, [first, poison, last])] == ["running", "failed", "done"]


def test_a_slow_job_does_not_keep_an_upload_behind_the_rest_of_its_batch(store, monkeypatch):
    backlog, order, real = backlog_of(store, 3), [], draining.diagnose
    urgent = []

    def watched(store, work):
        order.append(work.id)
        urgent[:] = urgent or [upload(store, "urgent")]
        return real(store, work)

    monkeypatch.setattr(draining, "diagnose", watched)
    monkeypatch.setattr(draining, "_BATCH_S", 0)
    drain(store, "w")
    assert order == [backlog[0], *urgent, *backlog[1:]]
    assert {job.attempts for job in jobs.get_jobs(store, backlog)} == {1}


def test_a_job_that_two_workers_ran_ends_once(store, monkeypatch):
    job_id = upload(store)

    def overtaken(store, work):
        monkeypatch.undo()
        jobs.recover(store, "slow")
        drain(store, "quick")
        raise RuntimeError

    monkeypatch.setattr(draining, "diagnose", overtaken)
    drain(store, "slow")
    job = jobs.get_job(store, job_id)
    assert (job.status, job.error, job.attempts) == ("done", None, 2)
    assert len(feed.read(store).items) == 1


def test_a_defect_in_the_engine_fails_one_job_and_not_the_next(store, monkeypatch):
    ids, real = [upload(store), upload(store, "b")], draining.diagnose
    monkeypatch.setattr(draining, "diagnose", lambda store, work: 1 / 0 if work.id == ids[0] else real(store, work))
    drain(store, "w")
    bad, good = jobs.get_jobs(store, ids)
    assert (bad.error.code, good.status) == ("internal_error", "done")


def test_an_outage_of_the_file_store_costs_no_attempt(store):
    job_id, folder = upload(store), store.files.folder
    folder.rename(folder.with_name("unmounted"))
    with pytest.raises(UnavailableError):
        drain(store, "w")
    assert jobs.get_job(store, job_id).attempts == 0
    folder.with_name("unmounted").rename(folder)
    drain(store, "w")
    assert jobs.get_job(store, job_id).status == "done"


def test_a_full_disk_leaves_no_job_and_no_part_of_a_file(store, monkeypatch):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(UnavailableError, match="No space left"):
        upload(store)
    assert not jobs.list_jobs(store)
    assert not [path for path in store.files.folder.rglob("*") if path.is_file()]


def test_a_full_database_takes_none_of_an_uploads_jobs(tmp_path):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for number in range(30):
            for name, data in fault_files(f"r{number}").items():
                archive.writestr(name, data)
    with closing(open_store(Config(data_dir=tmp_path))) as store:
        event.listen(
            store.db.engine, "checkout", lambda connection, *_: connection.execute("PRAGMA max_page_count = 1")
        )
        with pytest.raises(UnavailableError, match="full"):
            submit(store, {"many.zip": packed.getvalue()}, jobs.Options())
        assert not jobs.list_jobs(store)


def test_files_can_live_behind_an_fsspec_url(tmp_path):
    with closing(open_store(Config(data_dir=tmp_path, files_url=f"memory://{tmp_path.name}"))) as store:
        job_id = upload(store)
        drain(store, "w")
        assert jobs.get_job(store, job_id).status == "done"
    assert not (tmp_path / "files").exists()
