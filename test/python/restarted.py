"""Version 1 of the SDK, restarted with a token that has expired. It has no way to sign in again."""

import asyncio
import json
import sys

import httpx
from mcp import ClientSession
from mcp.client.auth import OAuthClientProvider
from mcp.client.streamable_http import streamable_http_client
from mcp.shared.auth import OAuthClientInformationFull, OAuthClientMetadata, OAuthToken


class Stored:
    def __init__(self, saved: dict) -> None:
        self.tokens = OAuthToken(**saved["tokens"])
        self.client = OAuthClientInformationFull(**saved["client"])

    async def get_tokens(self) -> OAuthToken:
        return self.tokens

    async def set_tokens(self, tokens: OAuthToken) -> None:
        self.tokens = tokens

    async def get_client_info(self) -> OAuthClientInformationFull:
        return self.client

    async def set_client_info(self, client: OAuthClientInformationFull) -> None:
        self.client = client


async def main(url: str, stored: Stored) -> None:
    auth = OAuthClientProvider(url, OAuthClientMetadata(redirect_uris=stored.client.redirect_uris), stored)
    # The SDK leaves it to the application to remember when its token expires.
    auth.context.token_expiry_time = 1
    async with httpx.AsyncClient(auth=auth) as http, streamable_http_client(url, http_client=http) as (read, write, _):
        async with ClientSession(read, write) as session:
            await session.initialize()
            result = await session.call_tool("echo", {"message": "hello"})
            print(json.dumps({"result": result.content[0].text, "refresh_token": stored.tokens.refresh_token}))


asyncio.run(main(sys.argv[1], Stored(json.load(sys.stdin))))
