"""The pages that need no key."""

import re

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from service.api.access import caller_of
from service.web.render import page

router = APIRouter()
_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")  # browsers read //host and /\host as another site


@router.get("/sign-in")
def sign_in(request: Request, next: str = "/") -> Response:
    back = next if _OWN_PATH.fullmatch(next) else "/"
    return RedirectResponse(back, 303) if caller_of(request) else page(request, "sign_in.html", back=back)


@router.get("/docs")
def api_reference(request: Request) -> Response:
    return page(request, "api.html")
