"""A small client for AuthCenter."""

from dataclasses import dataclass
from types import TracebackType
from typing import Any, Self

import httpx


class AuthError(Exception):
    """A refusal or an outage. Branch on code: UNAVAILABLE says nothing about the token."""

    def __init__(self, status: int, code: str, detail: str) -> None:
        super().__init__(f"{code}: {detail}")
        self.status = status
        self.code = code


@dataclass(frozen=True, repr=False)
class Tokens:
    access_token: str
    refresh_token: str
    expires_in: int


@dataclass(frozen=True)
class User:
    """Whom a token stands for. The id is empty for an application's own token."""

    id: str
    username: str
    email: str
    roles: list[str]


def _unavailable(detail: str) -> AuthError:
    return AuthError(503, "UNAVAILABLE", detail)


class AuthClient:
    """Signs in the users of one tenant, and accepts only their tokens."""

    def __init__(self, server_url: str, tenant: str = "default", timeout: float = 10) -> None:
        self._http = httpx.Client(base_url=server_url.rstrip("/") + "/api/v1/auth", timeout=timeout)
        self._tenant = tenant

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def login(self, name: str, password: str) -> Tokens:
        """Sign in by username or e-mail address."""
        return self._tokens("/login", {"username": name, "password": password, "tenant": self._tenant})

    def refresh(self, refresh_token: str) -> Tokens:
        """Spend a refresh token for the next pair."""
        return self._tokens("/refresh", {"refresh_token": refresh_token})

    def logout(self, refresh_token: str) -> None:
        """End the session, and with it its access tokens."""
        self._post("/logout", {"refresh_token": refresh_token})

    def validate_token(self, token: str) -> User:
        reply = self._post("/verify", {"token": token, "tenant": self._tenant}, expect="valid")
        return User(reply["user_id"], reply["username"], reply["email"], reply["roles"])

    def check_permission(self, token: str, resource: str, action: str) -> bool:
        """A denial is False; a bad token or an outage is an AuthError."""
        question = {"token": token, "tenant": self._tenant, "resource": resource, "action": action}
        try:
            self._post("/verify", question, expect="allowed")
        except AuthError as error:
            if error.code != "PERMISSION_DENIED":
                raise
            return False
        return True

    def _tokens(self, path: str, body: dict[str, str]) -> Tokens:
        reply = self._post(path, body, expect="access_token")
        return Tokens(reply["access_token"], reply["refresh_token"], reply["expires_in"])

    def _post(self, path: str, body: dict[str, str], expect: str | None = None) -> dict[str, Any]:
        """A reply without the expected field is a proxy's or another site's, and never a yes."""
        try:
            response = self._http.post(path, json=body)
            if expect is None and response.status_code == httpx.codes.NO_CONTENT:
                return {}
            reply = response.json()
        except (httpx.HTTPError, ValueError) as error:
            raise _unavailable(str(error)) from error
        if isinstance(reply, dict) and response.is_success and reply.get(expect):
            return reply
        if isinstance(reply, dict) and response.is_error and "code" in reply:
            raise AuthError(response.status_code, reply["code"], reply.get("detail", ""))
        raise _unavailable(f"unexpected reply with status {response.status_code}")
