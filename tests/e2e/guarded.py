"""A daemon on loopback that asks for tokens, and certificates for it."""

import subprocess

from harness import Daemon
from protocol import Client


def certify(folder, name="daemon", subject="IP:127.0.0.1"):
    """The flags for a new self-signed certificate, and its file."""
    certificate, key = folder / f"{name}.pem", folder / f"{name}.key"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:prime256v1", "-nodes", "-days", "2", "-subj", f"/CN={name}",
                    "-addext", f"subjectAltName={subject}", "-keyout", key, "-out", certificate],
                   check=True, capture_output=True)
    return ["--tls-cert", certificate, "--tls-key", key], certificate


class Guarded(Daemon):
    """Its `admin` comes by the unix socket, and so needs no token."""

    def __init__(self, folder, *flags, tls=False, **limits):
        tls_flags, self.authority = certify(folder) if tls else ([], None)
        limit_flags = [word for pair in limits.items() for word in ("--limit", "%s=%s" % pair)]
        super().__init__(folder / "guarded.db", flags=[
            "--listen", f"unix:{folder}/socket", "--http", "127.0.0.1:0", "--require-tokens",
            "--threads", 1, "--log", "error", *tls_flags, *limit_flags, *flags])
        _, self.unix, self.http = self.addresses
        self.clients = []
        self.admin = self.connect(address=self.unix)

    def token(self, name, role, **grant):
        grant |= {"name": name, "role": f"ROLE_{role.upper()}"}
        return self.admin.call(create_token=grant).secret

    def connect(self, token="", address=None, **options):
        client = Client(address or self.address, token=token, authority=self.authority, **options)
        self.clients.append(client)
        return client

    def __exit__(self, *_):
        for client in self.clients:
            client.__exit__()
        self.stop()
