import asyncio
import ssl
from asyncio.selector_events import _SelectorSocketTransport

import httpx

from terminal.gateways.http.transport import Transport


async def test_each_request_is_one_write_and_the_connection_is_kept(monkeypatch):
    writes, callers, plain = [], [], _SelectorSocketTransport.write

    def write(transport, data):
        writes.append(bytes(data))
        plain(transport, data)

    async def serve(reader, writer):
        callers.append(writer)
        for _ in range(2):
            await reader.readuntil(b"an order")
            writer.write(b"HTTP/1.1 204 No Content\r\n\r\n")
        writer.close()

    monkeypatch.setattr(_SelectorSocketTransport, "write", write)
    transport = Transport(ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
    async with (
        await asyncio.start_server(serve, "127.0.0.1", 0) as server,
        httpx.AsyncClient(transport=transport, trust_env=False) as client,
    ):
        url = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}/"
        answers = [(await client.post(url, content=b"an order")).status_code for _ in range(2)]
    assert (answers, len(callers)) == ([204, 204], 1)
    assert [data.endswith(b"an order") for data in writes if data.startswith(b"POST")] == [True] * 2
