"""Makes the calls that it reads, one a line, through the client that openapi-python-client generated."""

import base64
import enum
import importlib
import json
import pathlib
import sys
import traceback
import typing

sys.path.insert(0, "client")
from auth_center_client import AuthenticatedClient, Client  # noqa: E402
from auth_center_client.types import File, Unset  # noqa: E402

MODULES = {
    path.stem.replace("_", ""): f"auth_center_client.api.{path.parent.name}.{path.stem}"
    for path in pathlib.Path("client/auth_center_client/api").glob("*/*.py")
}
CLIENTS = {}


def client_for(base, token):
    if (base, token) not in CLIENTS:
        CLIENTS[base, token] = AuthenticatedClient(base, token) if token else Client(base)
    return CLIENTS[base, token]


def convert(hint, value):
    kind = next(option for option in typing.get_args(hint) or [hint] if option is not Unset)
    if hasattr(kind, "from_dict"):
        # Through the constructor, whose defaults a caller would get.
        parsed = kind.from_dict(value)
        return kind(**{name: getattr(parsed, name) for name in value})
    return kind(value) if issubclass(kind, enum.Enum) else value


def perform(call):
    function = importlib.import_module(MODULES[call["operation"].lower()]).sync_detailed
    given = {part["name"]: part["value"] for part in call["path"]} | call["parameters"]
    if "body" in call or "form" in call:
        given["body"] = call.get("form", call.get("body"))
    hints = typing.get_type_hints(function)
    arguments = {}
    for name, value in given.items():
        name = name.lower().replace("-", "_")
        name = name if name in hints else name + "_"
        arguments[name] = convert(hints[name], value)
    reply = function(client=client_for(call["base"], call["token"]), **arguments)
    if isinstance(reply.parsed, File):
        return {"file": base64.b64encode(reply.parsed.payload.read()).decode()}
    if reply.parsed is None:
        return {}
    return {"body" if reply.status_code < 300 else "error": reply.parsed.to_dict()}


for line in sys.stdin:
    try:
        result = perform(json.loads(line))
    except Exception:
        result = {"failure": traceback.format_exc()}
    print(json.dumps(result), flush=True)
