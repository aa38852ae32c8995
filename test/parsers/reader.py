"""Reads request bodies as Python servers do. A line of base64 in, a line of JSON out."""

import base64
import json
import posixpath
import sys
from contextlib import suppress
from urllib.parse import unquote, urlsplit

from pydantic import AnyUrl
from pydantic_core import from_json

PARSERS = {
    # Given bytes, it detects UTF-16, UTF-32 and byte-order marks.
    "Python": json.loads,
    "Python, first key wins": lambda body: json.loads(body, object_pairs_hook=lambda pairs: dict(reversed(pairs))),
    "Pydantic": from_json,
}


def at(value, *keys):
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def named(kind, name):
    return {"kind": kind, "name": name if isinstance(name, str) else ""}


def resource(uri):
    target = named("resource", uri)
    spellings = [target["name"]]
    for _ in range(3):
        spellings.append(unquote(spellings[-1]))
    forms = set(spellings)
    for spelling in set(spellings):
        with suppress(ValueError):
            forms.add(str(AnyUrl(spelling)))
        with suppress(ValueError):
            parts = urlsplit(spelling)
            forms.add(f"{parts.scheme}://{posixpath.normpath(parts.netloc + parts.path)}/")
    return {**target, "forms": sorted(forms)}


def targets_of(method, params):
    match method:
        case "tools/call":
            return [named("tool", at(params, "name"))]
        case "prompts/get":
            return [named("prompt", at(params, "name"))]
        case "resources/read" | "resources/subscribe" | "resources/unsubscribe":
            return [resource(at(params, "uri"))]
        case "completion/complete" if at(params, "ref", "type") == "ref/prompt":
            return [named("prompt", at(params, "ref", "name"))]
        case "completion/complete":
            return [resource(at(params, "ref", "uri"))]
        case "subscriptions/listen":
            uris = at(params, "notifications", "resourceSubscriptions") or []
            return [resource(uri) for uri in (uris if isinstance(uris, list) else [uris])]
    return []


def read(parse, body):
    try:
        value = parse(body)
    except ValueError:
        return []
    messages = []
    for one in value if isinstance(value, list) else [value]:
        method = at(one, "method")
        message = {"targets": targets_of(method, at(one, "params"))}
        messages.append({**message, "method": method} if isinstance(method, str) else message)
    return messages


for line in sys.stdin:
    body = base64.b64decode(line)
    print(json.dumps({name: read(parse, body) for name, parse in PARSERS.items()}), flush=True)
