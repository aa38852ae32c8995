"""Goes from a bare URL to a tool call with version 2 of the SDK. It prints the URL that a browser must open."""

import argparse
import asyncio

import httpx2
from mcp import Client
from mcp.client.oauth import BrowserAuth, RegisteredClient, ServerSettings
from mcp.client.streamable_http import streamable_http_client


async def show(url: str) -> None:
    print("open", url, flush=True)


async def main(given: argparse.Namespace) -> None:
    settings = {}
    if given.client_id:
        registered = RegisteredClient(issuer=given.issuer, client_id=given.client_id, client_secret=given.secret)
        settings[given.url] = ServerSettings(
            client=registered, redirect_uri=given.redirect_uri, allow_fixed_redirect_uri=True
        )
    auth = BrowserAuth("Python", client_metadata_url=given.document, server_settings=settings, open_url=show)
    async with httpx2.AsyncClient(auth=auth) as http, Client(streamable_http_client(given.url, http_client=http)) as client:
        result = await client.call_tool("echo", {"message": "hello"})
        print("result", result.content[0].text, flush=True)


parser = argparse.ArgumentParser()
for name in ("url", "--document", "--issuer", "--client-id", "--secret", "--redirect-uri"):
    parser.add_argument(name)
asyncio.run(main(parser.parse_args()))
