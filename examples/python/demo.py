"""Signs in as AUTH_USERNAME with AUTH_PASSWORD at AUTH_SERVER_URL, and tries every operation."""

import os
from collections.abc import Callable

from authcenter import AuthClient, AuthError


def show(step: str, call: Callable[[], object]) -> None:
    try:
        print(f"{step}: {call()}")
    except AuthError as error:
        print(f"{step}: {error.status} {error.code}")


def main() -> None:
    name, password = os.environ["AUTH_USERNAME"], os.environ["AUTH_PASSWORD"]
    with AuthClient(os.environ.get("AUTH_SERVER_URL", "http://localhost:8080")) as client:

        def may(token: str, action: str) -> str:
            return "allowed" if client.check_permission(token, "knowledge", action) else "denied"

        show("wrong password", lambda: client.login(name, "wrong"))
        show("bad token", lambda: may("nonsense", "READ"))
        tokens = client.refresh(client.login(name, password).refresh_token)
        user = client.validate_token(tokens.access_token)
        print(f"user: {user.username} {','.join(user.roles)}")
        show("read", lambda: may(tokens.access_token, "READ"))
        show("delete", lambda: may(tokens.access_token, "DELETE"))
        show("no action", lambda: may(tokens.access_token, ""))
        client.logout(tokens.refresh_token)
        show("validate after logout", lambda: client.validate_token(tokens.access_token))
        show("refresh after logout", lambda: client.refresh(tokens.refresh_token))


if __name__ == "__main__":
    main()
