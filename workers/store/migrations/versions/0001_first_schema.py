"""The first schema."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    _tables()
    if op.get_bind().dialect.name == "sqlite":
        _sqlite_text_index()
        _sqlite_statistics()
    else:
        _postgresql_text_index()


def _sqlite_text_index() -> None:
    """Trigrams of the latest diagnoses, each with a mark for its outcome. A migration that rebuilds the table must
    make these triggers again."""
    op.execute(
        "CREATE VIRTUAL TABLE diagnoses_text USING "
        "fts5(words, content='', detail=none, columnsize=0, tokenize='trigram case_sensitive 1')"
    )
    words = "{0}.id, {0}.search || ' §' || substr({0}.outcome, 9, 1) || '§' WHERE {0}.superseded_by IS NULL"
    add = f"INSERT INTO diagnoses_text (rowid, words) SELECT {words.format('new')};"
    remove = f"INSERT INTO diagnoses_text (diagnoses_text, rowid, words) SELECT 'delete', {words.format('old')};"
    op.execute(f"CREATE TRIGGER diagnoses_text_insert AFTER INSERT ON diagnoses BEGIN {add} END")
    op.execute(
        "CREATE TRIGGER diagnoses_text_update AFTER UPDATE OF search, outcome, superseded_by ON diagnoses "
        f"BEGIN {remove} {add} END"
    )


def _sqlite_statistics() -> None:
    """SQLite gathers none by itself. Those of a large fleet make it choose the right index at any size."""
    op.execute("ANALYZE sqlite_schema")
    for index, rows in {
        "outcome": "1000000 250000 1 1",
        "station": "1000000 2000 500 1 1",
        "bay": "1000000 100 25 1 1",
        "causes": "40000 10000 1 1 1",
        "reviewed": "4000 1000 1 1",
        "ref": "100000 2",
        "event_id": "1000000 2",
        "record_hash": "1000000 2",
    }.items():
        op.execute(f"INSERT INTO sqlite_stat1 VALUES ('diagnoses', 'ix_diagnoses_{index}', '{rows}')")
    op.execute("ANALYZE sqlite_schema")


def _postgresql_text_index() -> None:
    """Where the server lacks pg_trgm or forbids it, text search still works, by scanning."""
    try:
        with op.get_bind().begin_nested():
            op.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
            op.execute("CREATE INDEX diagnoses_text ON diagnoses USING gin (search gin_trgm_ops)")
    except sa.exc.DBAPIError:
        return


def _where(condition: str) -> dict[str, Any]:
    return {"sqlite_where": sa.text(condition), "postgresql_where": sa.text(condition)}


def _tables() -> None:
    op.create_table(
        "api_keys",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("hash", sa.Text(), nullable=False),
        sa.Column("created_at", sa.BigInteger(), nullable=False),
        sa.Column("revoked_at", sa.BigInteger()),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("hash"),
    )
    op.create_table(
        "counters",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("name"),
    )
    op.create_table(
        "diagnoses",
        sa.Column("id", ID, nullable=False),
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("record_hash", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("station", sa.Text(), nullable=False),
        sa.Column("device", sa.Text(), nullable=False),
        sa.Column("bay", sa.Text()),
        sa.Column("circuit", sa.Text(), nullable=False),
        sa.Column("event_time", sa.BigInteger(), nullable=False),
        sa.Column("time_basis", sa.Text(), nullable=False),
        sa.Column("event_id", ID),
        sa.Column("event_ref", sa.Text()),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text()),
        sa.Column("causes", sa.Text(), nullable=False),
        sa.Column("engine_outcome", sa.Text(), nullable=False),
        sa.Column("summary", sa.Text(), nullable=False),
        sa.Column("fault_type", sa.Text()),
        sa.Column("settings_version", sa.Integer()),
        sa.Column("settings_origin", sa.Text(), nullable=False),
        sa.Column("engine_version", sa.Text(), nullable=False),
        sa.Column("remote_id", ID),
        sa.Column("review_id", ID),
        sa.Column("superseded_by", ID),
        sa.Column("search", sa.Text(), nullable=False),
        sa.Column("created_at", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index(
        "ix_diagnoses_bay", "diagnoses", ["bay", "outcome", "event_time", "id"], **_where("superseded_by IS NULL")
    )
    op.create_index(
        "ix_diagnoses_causes",
        "diagnoses",
        ["outcome", "event_time", "id", "causes"],
        **_where("superseded_by IS NULL AND causes <> ''"),
    )
    op.create_index("ix_diagnoses_event_id", "diagnoses", ["event_id"])
    op.create_index(
        "ix_diagnoses_outcome", "diagnoses", ["outcome", "event_time", "id"], **_where("superseded_by IS NULL")
    )
    op.create_index("ix_diagnoses_record_hash", "diagnoses", ["record_hash"])
    op.create_index("ix_diagnoses_ref", "diagnoses", ["event_ref"], **_where("event_ref IS NOT NULL"))
    op.create_index(
        "ix_diagnoses_reviewed",
        "diagnoses",
        ["outcome", "event_time", "id"],
        **_where("superseded_by IS NULL AND review_id IS NOT NULL"),
    )
    op.create_index(
        "ix_diagnoses_station",
        "diagnoses",
        ["station", "outcome", "event_time", "id"],
        **_where("superseded_by IS NULL"),
    )
    op.create_table(
        "idempotency",
        sa.Column("caller", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("request_hash", sa.Text(), nullable=False),
        sa.Column("job_ids", sa.JSON(), nullable=False),
        sa.Column("created_at", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("caller", "key"),
    )
    op.create_index("ix_idempotency_created_at", "idempotency", ["created_at"])
    op.create_table(
        "jobs",
        sa.Column("seq", ID, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("priority", sa.Integer(), nullable=False),
        sa.Column("origin", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("record_hash", sa.Text()),
        sa.Column("files", sa.JSON(), nullable=False),
        sa.Column("options", sa.JSON(), nullable=False),
        sa.Column("run_id", ID),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("owner", sa.Text()),
        sa.Column("lease_until", sa.BigInteger()),
        sa.Column("created_at", sa.BigInteger(), nullable=False),
        sa.Column("finished_at", sa.BigInteger()),
        sa.Column("diagnosis_ids", sa.JSON()),
        sa.Column("error", sa.JSON()),
        sa.PrimaryKeyConstraint("seq"),
        sa.UniqueConstraint("id"),
    )
    op.create_index("ix_jobs_queued", "jobs", ["priority", "seq"], **_where("status = 'queued'"))
    op.create_index("ix_jobs_record_hash", "jobs", ["record_hash"])
    op.create_index("ix_jobs_run", "jobs", ["run_id", "status"])
    op.create_index("ix_jobs_running", "jobs", ["lease_until"], **_where("status = 'running'"))
    op.create_index("ix_jobs_status", "jobs", ["status", "seq"])
    op.create_table(
        "seen_folders",
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("folder", sa.Text(), nullable=False),
        sa.Column("signature", sa.Text(), nullable=False),
        sa.Column("records", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("source", "folder"),
    )
    op.create_table(
        "seen_records",
        sa.Column("folder", sa.Text(), nullable=False),
        sa.Column("record", sa.Text(), nullable=False),
        sa.Column("signature", sa.Text(), nullable=False),
        sa.Column("taken", sa.Boolean(), nullable=False),
        sa.Column("since", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("folder", "record"),
    )
    op.create_table(
        "stations",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("plan", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "sweep_runs",
        sa.Column("id", ID, nullable=False),
        sa.Column("sweep", sa.Text()),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("plan", sa.JSON(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("lease_until", sa.BigInteger()),
        sa.Column("summary", sa.JSON(), nullable=False),
        sa.Column("error", sa.Text()),
        sa.Column("created_at", sa.BigInteger(), nullable=False),
        sa.Column("finished_at", sa.BigInteger()),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_sweep_runs_status", "sweep_runs", ["status"])
    op.create_index("ix_sweep_runs_sweep", "sweep_runs", ["sweep", "id"])
    op.create_table(
        "sweeps",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("plan", sa.JSON(), nullable=False),
        sa.Column("origin", sa.Text(), nullable=False),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("next_run_at", sa.BigInteger()),
        sa.Column("last_record_at", sa.BigInteger()),
        sa.Column("created_at", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("name"),
    )
    op.create_index("ix_sweeps_next_run_at", "sweeps", ["next_run_at"])
    op.create_table(
        "tallies",
        sa.Column("dimension", sa.Text(), nullable=False),
        sa.Column("day", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("total", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("dimension", "day", "key", "outcome"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "bays",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("station", sa.Text(), nullable=False),
        sa.Column("plan", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["station"],
            ["stations.id"],
        ),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "bodies",
        sa.Column("id", ID, autoincrement=False, nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("recipe", sa.JSON(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["id"],
            ["diagnoses.id"],
        ),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "reviews",
        sa.Column("id", ID, nullable=False),
        sa.Column("diagnosis_id", ID, nullable=False),
        sa.Column("decision", sa.Text(), nullable=False),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text()),
        sa.Column("causes", sa.JSON(), nullable=False),
        sa.Column("comment", sa.Text(), nullable=False),
        sa.Column("reviewer", sa.Text(), nullable=False),
        sa.Column("created_at", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["diagnosis_id"],
            ["diagnoses.id"],
        ),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_reviews_diagnosis_id", "reviews", ["diagnosis_id"])
    op.create_table(
        "sessions",
        sa.Column("hash", sa.Text(), nullable=False),
        sa.Column("key_id", sa.Text(), nullable=False),
        sa.Column("expires_at", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["key_id"],
            ["api_keys.id"],
        ),
        sa.PrimaryKeyConstraint("hash"),
    )
    op.create_table(
        "feed",
        sa.Column("seq", ID, nullable=False),
        sa.Column("diagnosis_id", ID, nullable=False),
        sa.Column("review_id", ID),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("created_at", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["diagnosis_id"],
            ["diagnoses.id"],
        ),
        sa.ForeignKeyConstraint(
            ["review_id"],
            ["reviews.id"],
        ),
        sa.PrimaryKeyConstraint("seq"),
    )
    op.create_table(
        "settings_versions",
        sa.Column("bay", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("effective_from", sa.BigInteger()),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.Column("comment", sa.Text(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("created_at", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["bay"],
            ["bays.id"],
        ),
        sa.PrimaryKeyConstraint("bay", "version"),
    )
    op.create_table(
        "outbox",
        sa.Column("id", ID, nullable=False),
        sa.Column("message_id", sa.Text(), nullable=False),
        sa.Column("webhook", sa.Text(), nullable=False),
        sa.Column("feed_seq", ID, nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("next_attempt_at", sa.BigInteger(), nullable=False),
        sa.Column("last_error", sa.Text()),
        sa.ForeignKeyConstraint(
            ["feed_seq"],
            ["feed.seq"],
        ),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_outbox_due", "outbox", ["webhook", "status", "next_attempt_at"])
