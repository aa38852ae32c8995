"""An app mints a token for an agent that works for one of its users. Run: python launch.py SERVER_URL USERNAME

It needs the values of a trusted client's Secret in its environment.
"""

import os
import sys

import httpx2

server, user = sys.argv[1:]
response = httpx2.post(
    f"{os.environ['issuer']}/v1/delegations",
    auth=(os.environ["client_id"], os.environ["client_secret"]),
    json={"user": user, "resource": server, "lifetime": "10m", "actor": "research-agent"},
)
if response.is_error:
    sys.exit(response.text)
print(response.json()["access_token"])
