"""Real SFTP and FTP servers on loopback. Both serve one folder and allow only reading."""

import os
import socket
import threading
from contextlib import contextmanager, suppress

import paramiko
from pyftpdlib.authorizers import DummyAuthorizer
from pyftpdlib.handlers import FTPHandler
from pyftpdlib.ioloop import IOLoop
from pyftpdlib.servers import FTPServer

USER, PASSWORD = "relay", "open-sesame-7"


class _Login(paramiko.ServerInterface):
    def check_auth_password(self, username, password):
        return paramiko.AUTH_SUCCESSFUL if (username, password) == (USER, PASSWORD) else paramiko.AUTH_FAILED

    def check_channel_request(self, kind, chanid):
        return paramiko.OPEN_SUCCEEDED


class _Folder(paramiko.SFTPServerInterface):
    def __init__(self, server, folder):
        self._folder = folder

    def list_folder(self, path):
        try:
            entries = list(os.scandir(self._folder / path.lstrip("/")))
        except OSError as error:
            return paramiko.SFTPServer.convert_errno(error.errno)
        return [paramiko.SFTPAttributes.from_stat(each.stat(follow_symlinks=False), each.name) for each in entries]

    def canonicalize(self, path):
        return "/" + os.path.relpath((self._folder / path.lstrip("/")).resolve(), self._folder).removesuffix(".")

    def open(self, path, flags, attr):
        if flags & (os.O_WRONLY | os.O_RDWR):
            return paramiko.SFTP_PERMISSION_DENIED
        handle = paramiko.SFTPHandle(flags)
        handle.readfile = (self._folder / path.lstrip("/")).open("rb")
        return handle


@contextmanager
def sftp_server(folder, known_hosts):
    """Yields the URL, having written the server's key to `known_hosts`."""
    key, transports = paramiko.ECDSAKey.generate(), []
    listener = socket.create_server(("127.0.0.1", 0))
    port = listener.getsockname()[1]
    known_hosts.write_text(f"[127.0.0.1]:{port} {key.get_name()} {key.get_base64()}\n")

    def serve():
        with suppress(OSError):
            while True:
                transports.append(paramiko.Transport(listener.accept()[0]))
                transports[-1].add_server_key(key)
                transports[-1].set_subsystem_handler("sftp", paramiko.SFTPServer, _Folder, folder)
                transports[-1].start_server(threading.Event(), _Login())

    threading.Thread(target=serve, daemon=True).start()
    try:
        yield f"sftp://127.0.0.1:{port}"
    finally:
        with suppress(OSError):
            listener.shutdown(socket.SHUT_RDWR)
        listener.close()
        for transport in transports:
            transport.close()


@contextmanager
def ftp_server(folder, *, mlsd=True):
    """Many relays' servers know LIST only."""
    authorizer = DummyAuthorizer()
    authorizer.add_user(USER, PASSWORD, str(folder), perm="elr")
    commands = {name: about for name, about in FTPHandler.proto_cmds.items() if mlsd or name != "MLSD"}
    settings = {"authorizer": authorizer, "proto_cmds": commands, "auth_failed_timeout": 0.01}
    server = FTPServer(("127.0.0.1", 0), type("Handler", (FTPHandler,), settings), IOLoop())
    stop = threading.Event()

    def serve():
        while not stop.is_set():
            server.serve_forever(0.02, blocking=False, handle_exit=False)
        server.close_all()

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield f"ftp://127.0.0.1:{server.address[1]}"
    finally:
        stop.set()
        thread.join()
