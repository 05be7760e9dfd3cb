"""What every request passes first: refuses other sites, and gives each browser its cookie."""

import secrets
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

COOKIE = "fairegm_visitor"
COOKIE_SECONDS = 30 * 24 * 3600
OWN_NAMES = ("127.0.0.1", "localhost", "::1")


class Door:
    def __init__(self, app: ASGIApp, *, shared: bool) -> None:
        self._app = app
        self._shared = shared

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        request = HTTPConnection(scope)
        if not self._admits(request):
            if scope["type"] == "websocket":
                return await send({"type": "websocket.close", "code": 1008})
            refusal = PlainTextResponse("Open FairEGM at the address that it printed.", 403)
            return await refusal(scope, receive, send)
        if not self._shared or COOKIE in request.cookies:
            return await self._app(scope, receive, send)

        async def send_with_cookie(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if headers.get("content-type", "").startswith("text/html"):
                    headers.append("set-cookie", _new_cookie(secure=scope["scheme"] == "https"))
                    headers["cache-control"] = "no-store"  # A proxy must not hand it out twice.
            await send(message)

        return await self._app(scope, receive, send_with_cookie)

    def _admits(self, request: HTTPConnection) -> bool:
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        try:
            # Streamlit would weigh a foreign origin by asking an outside service for our address.
            same_site = origin is None or urlsplit(origin).netloc == host
            # A site can point its own name at 127.0.0.1, and would then count as the same site.
            return same_site and (self._shared or urlsplit(f"//{host}").hostname in OWN_NAMES)
        except ValueError:
            return False


def _new_cookie(*, secure: bool) -> str:
    cookie = f"{COOKIE}={secrets.token_hex(16)}; Max-Age={COOKIE_SECONDS}; Path=/"
    return f"{cookie}; HttpOnly; SameSite=Lax" + "; Secure" * secure
