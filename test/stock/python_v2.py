import json
import sys
from typing import Annotated

from mcp.server.mcpserver import Context, Elicit, MCPServer, Resolve
from pydantic import BaseModel

transport, port = sys.argv[1:]
server = MCPServer("stock")


class Answer(BaseModel):
    colour: str


def which_colour() -> Elicit[Answer]:
    return Elicit("Which colour?", Answer)


@server.tool()
def echo(text: str) -> str:
    return text


@server.tool()
def secret() -> str:
    return "the secret"


@server.tool()
def whoami(context: Context) -> str:
    headers = context.headers
    return json.dumps({"subject": headers.get("x-scopeward-subject"), "sawAuthorization": "authorization" in headers})


@server.tool()
def ask(answer: Annotated[Answer, Resolve(which_colour)]) -> str:
    return answer.colour


@server.resource("notes://today")
def note() -> str:
    return "a note"


@server.prompt()
def greet() -> str:
    return "hello"


server.run(transport, port=int(port))
