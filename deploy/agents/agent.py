"""An agent in a pod with the label scopeward.dev/client, on version 2 of the SDK. Run: python agent.py SERVER_URL

With a trial's issuer, also set SSL_CERT_FILE=$SCOPEWARD_CA_FILE.
"""

import asyncio
import os
import sys
from collections.abc import Generator
from pathlib import Path

import httpx2
from mcp import Client
from mcp.client.streamable_http import streamable_http_client


class ServiceAccount(httpx2.Auth):
    def __init__(self, server: str) -> None:
        self.server = server
        self.headers: dict[str, str] = {}

    def auth_flow(self, request: httpx2.Request) -> Generator[httpx2.Request, httpx2.Response, None]:
        request.headers.update(self.headers)
        if (yield request).status_code == 401:
            self.headers = {"Authorization": f"Bearer {self.new_token()}"}
            request.headers.update(self.headers)
            yield request

    def new_token(self) -> str:
        form = {
            "grant_type": "client_credentials",
            "resource": self.server,
            "client_id": os.environ["SCOPEWARD_CLIENT_ID"],
            "client_assertion_type": "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
            # The kubelet replaces the file, so it is read each time.
            "client_assertion": Path(os.environ["SCOPEWARD_TOKEN_FILE"]).read_text(),
        }
        response = httpx2.post(f"{os.environ['SCOPEWARD_ISSUER']}/token", data=form)
        if response.is_error:
            raise RuntimeError(response.text)
        return response.json()["access_token"]


async def main(server: str) -> None:
    async with (
        httpx2.AsyncClient(auth=ServiceAccount(server), timeout=300) as http,
        Client(streamable_http_client(server, http_client=http)) as client,
    ):
        print((await client.call_tool("echo", {"message": "hello"})).content)


asyncio.run(main(sys.argv[1]))
