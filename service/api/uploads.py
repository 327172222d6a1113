"""A multipart form with records in it, within the stated limits."""

from collections.abc import Sequence

from fastapi import Request
from starlette.datastructures import FormData, UploadFile
from starlette.exceptions import HTTPException

from records.errors import RecordError
from records.formats.limits import LIMIT_EXCEEDED
from workers.config import Config
from workers.errors import UnavailableError

_MAX_FIELDS = 20


async def read_form(request: Request, config: Config) -> FormData:
    """The caller closes it."""
    try:
        return await request.form(max_files=config.max_upload_files, max_fields=_MAX_FIELDS)
    except HTTPException as error:
        if "Too many files" in error.detail:
            message = f"An upload may hold {config.max_upload_files} files. Send more than that as a ZIP."
            raise RecordError(LIMIT_EXCEEDED, message) from None
        raise
    except ValueError as error:
        raise HTTPException(400, "The multipart body cannot be parsed.") from error
    except OSError as error:
        raise UnavailableError("files_unavailable", f"The upload cannot be held: {error.strerror}.") from None


def contents(uploads: Sequence[UploadFile | str]) -> dict[str, bytes]:
    """File name to bytes. It blocks, so call it from a thread."""
    files: dict[str, bytes] = {}
    for upload in uploads:
        if isinstance(upload, str) or not upload.filename:
            raise RecordError("no_file_name", "Each part named `files` must be a file with its name: -F files=@x.cfg.")
        data = upload.file.read()
        if files.setdefault(upload.filename, data) != data:
            message = f"Two different files are named {upload.filename}. Send each with its folder, as north/x.cfg."
            raise RecordError("duplicate_name", message)
    if not files:
        raise RecordError("no_record", "Send multipart parts named `files`: a CFG with its DAT, a CFF or a ZIP.")
    return files
