import asyncio
import socket

from PySide6.QtCore import QTimer


async def test_callbacks_run_in_order_and_a_cancelled_one_does_not():
    loop, ran = asyncio.get_running_loop(), []
    handles = [loop.call_soon(ran.append, n) for n in range(5)]
    handles[2].cancel()
    await asyncio.sleep(0)
    assert ran == [0, 1, 3, 4]


async def test_task_that_never_waits_still_lets_qt_run():
    fired = []
    QTimer.singleShot(1, lambda: fired.append(True))
    for _ in range(10**6):
        if fired:
            break
        await asyncio.sleep(0)
    assert fired


async def test_descriptor_that_is_used_again_wakes_only_its_new_reader(until):
    loop, heard = asyncio.get_running_loop(), []

    def read(name, end):
        heard.append((name, end.recv(1)))

    for name in ("first", "second"):
        ours, theirs = socket.socketpair()
        with ours, theirs:
            ours.setblocking(False)
            loop.add_reader(ours, read, name, ours)
            theirs.send(b"ab")
            await until(lambda name=name: (name, b"b") in heard)
            assert loop.remove_reader(ours)
            theirs.send(b"c")
            await asyncio.sleep(0.01)
    assert heard == [(name, byte) for name in ("first", "second") for byte in (b"a", b"b")]
