import json
import sys

from mcp.server.fastmcp import Context, FastMCP
from pydantic import BaseModel

transport, port = sys.argv[1:]
server = FastMCP("stock", port=int(port))


class Answer(BaseModel):
    colour: str


@server.tool()
def echo(text: str) -> str:
    return text


@server.tool()
def secret() -> str:
    return "the secret"


@server.tool()
def whoami(context: Context) -> str:
    headers = context.request_context.request.headers
    return json.dumps({"subject": headers.get("x-scopeward-subject"), "sawAuthorization": "authorization" in headers})


@server.tool()
async def ask(context: Context) -> str:
    return (await context.elicit("Which colour?", Answer)).data.colour


@server.resource("notes://today")
def note() -> str:
    return "a note"


@server.prompt()
def greet() -> str:
    return "hello"


server.run(transport)
