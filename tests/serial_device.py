import os
import select
import threading
from contextlib import contextmanager

from qrscore.boards.simulated import SimulatedPort


@contextmanager
def terminal(board=None):
    """A real serial device, with a simulated board at its far end or with nothing."""
    far, near = os.openpty()
    done = threading.Event()

    def serve():
        port = SimulatedPort(board, 0.005)
        while not done.is_set():
            if select.select([far], [], [], 0.001)[0]:
                port.write(os.read(far, 4096))
            os.write(far, port.read(4096))

    thread = threading.Thread(target=serve if board else None)
    thread.start()
    try:
        yield os.ttyname(near)
    finally:
        done.set()
        thread.join()
        os.close(far)
        os.close(near)
