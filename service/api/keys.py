"""Routes for API keys, and for signing a browser in with one."""

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, Field

from service.api.access import ADMIN, COOKIE, Reader, TheStore
from service.api.problems import UnauthorizedError, documented
from workers.store import keys
from workers.values import Input, Line

router = APIRouter(prefix="/v1", tags=["Access"])


class KeyPlan(Input):
    name: Line = Field(min_length=1, examples=["historian"])
    role: keys.Role


class SignIn(Input):
    key: Line


class Session(BaseModel):
    name: str
    role: keys.Role
    keys_required: bool


@router.get("/keys", dependencies=[ADMIN])
def list_keys(store: TheStore) -> list[keys.Key]:
    return keys.list_keys(store)


@router.post("/keys", status_code=201, dependencies=[ADMIN], responses=documented(400, 413))
def create_key(plan: KeyPlan, store: TheStore) -> keys.NewKey:
    """The key itself is shown this once."""
    return keys.create_key(store, plan.name, plan.role)


@router.delete("/keys/{id}", status_code=204, dependencies=[ADMIN], responses=documented(404))
def revoke_key(id: str, store: TheStore) -> None:
    """At once, with every browser session made from it."""
    keys.revoke_key(store, id)


@router.get("/session")
def who_am_i(caller: Reader, store: TheStore) -> Session:
    return Session(name=caller.name, role=caller.role, keys_required=store.config.keys_required)


@router.post("/session", responses=documented(400, 413))
def sign_in(body: SignIn, request: Request, response: Response, store: TheStore) -> Session:
    """Trades a key for a cookie that lasts 12 hours, so that the browser never keeps the key."""
    key = keys.find_key(store, body.key.strip())
    if key is None:
        raise UnauthorizedError("key_refused", "That key is not known, or has been revoked.")
    secure = request.url.scheme == "https" or request.headers.get("origin", "").startswith("https://")
    max_age = int(keys.SESSION_LIFE.total_seconds())
    response.set_cookie(COOKIE, keys.open_session(store, key), max_age, httponly=True, samesite="lax", secure=secure)
    return Session(name=key.name, role=key.role, keys_required=store.config.keys_required)


@router.delete("/session", status_code=204)
def sign_out(request: Request, response: Response, store: TheStore) -> None:
    if COOKIE in request.cookies:
        keys.close_session(store, request.cookies[COOKIE])
    response.delete_cookie(COOKIE)
