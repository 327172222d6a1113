"""What a route is given: the store, the queue and the caller."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Annotated, get_args

from fastapi import Depends, Request, Security
from fastapi.security import HTTPBearer

from service.api.problems import UnauthorizedError
from workers.errors import ForbiddenError
from workers.queue.sender import Sender
from workers.store import keys
from workers.store.keys import Role
from workers.store.store import Store

COOKIE = "faultreplay_session"
_ROLES = get_args(Role)
_BEARER = HTTPBearer(auto_error=False, description="An API key. Not needed on loopback.")


@dataclass(frozen=True)
class Caller:
    name: str
    role: Role
    key_id: str | None = None  # None: keys are not required

    def may(self, role: Role) -> bool:
        return _ROLES.index(self.role) >= _ROLES.index(role)


LOCAL = Caller("local", "admin")


def identify(store: Store, request: Request) -> Caller | None:
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        key = keys.find_key(store, secret.strip())
    else:
        key = keys.find_session(store, request.cookies[COOKIE]) if COOKIE in request.cookies else None
    return Caller(key.name, key.role, key.id) if key else None


def caller_of(request: Request) -> Caller | None:
    """As the guard found it. None: keys are required and none was shown."""
    caller: Caller | None = getattr(request.state, "caller", None)
    return caller


def no_key() -> UnauthorizedError:
    message = "Send a valid key as `Authorization: Bearer KEY`. `faultreplay keys create` makes one."
    return UnauthorizedError("key_required", message)


def require(role: Role) -> Callable[..., Awaitable[Caller]]:
    async def check(request: Request, _documented: Annotated[object, Security(_BEARER)] = None) -> Caller:
        caller = caller_of(request)
        if caller is None:
            raise no_key()
        if not caller.may(role):
            raise ForbiddenError("role_too_low", f"This needs the {role} role, and the key has {caller.role}.")
        return caller

    return check


async def _store(request: Request) -> Store:
    store: Store = request.app.state.store
    return store


async def _sender(request: Request) -> Sender:
    sender: Sender = request.app.state.sender
    return sender


TheStore = Annotated[Store, Depends(_store)]
TheQueue = Annotated[Sender, Depends(_sender)]
READ, SUBMIT, ADMIN = (Depends(require(role)) for role in _ROLES)
Reader = Annotated[Caller, READ]
Submitter = Annotated[Caller, SUBMIT]
Admin = Annotated[Caller, ADMIN]
