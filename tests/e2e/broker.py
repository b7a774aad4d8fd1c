"""A nats-server of a test's own, and what it takes to log in to one."""

import base64
import binascii
import json
import os
import random
import re
import shutil
import socket
import subprocess

from harness import PATIENCE, wait_until


class Broker:
    """By default on a loopback address of its own, so that its port stays free when it is down."""

    def __init__(self, folder, config="", host=None):
        self.folder, self.port = folder, -1
        self.host = host or "127.%d.%d.%d" % tuple(random.SystemRandom().sample(range(1, 250), 3))
        self.store = folder / "store"
        (folder / "nats.conf").write_text(config)
        self.start()

    def start(self, jetstream=True):
        program = shutil.which("nats-server", path=os.environ["PATH"] + ":/usr/sbin")
        log = self.folder / "nats.log"
        command = [program, "-c", self.folder / "nats.conf", "-a", self.host, "-p", str(self.port)]
        with log.open("w") as errors:
            self.process = subprocess.Popen(command + jetstream * ["-js", "-sd", self.store],
                                            stderr=errors)
        wait_until(lambda: "Server is ready" in log.read_text() or self.process.poll() is not None)
        assert self.process.poll() is None, log.read_text()
        self.port = int(re.search(r"connections on .*:(\d+)", log.read_text()).group(1))
        self.url = f"nats://{self.host}:{self.port}"

    def kill(self):
        self.process.kill()
        self.process.wait()

    def ask(self, subject):
        with socket.create_connection((self.host, self.port), PATIENCE) as connection:
            connection.sendall(b'CONNECT {"verbose":false}\r\nSUB r 1\r\n'
                               b"PUB $JS.API.%s r 0\r\n\r\n" % subject.encode())
            with connection.makefile("rb") as lines:
                while not lines.readline().startswith(b"MSG"):
                    pass
                return json.loads(lines.readline())

    def stream(self, name):
        return self.ask(f"STREAM.INFO.throng_{name}")["state"]

    def leased(self):
        return self.ask("CONSUMER.INFO.throng_jobs.workers").get("num_ack_pending", 0)


def openssl(*arguments):
    return subprocess.run(["openssl", *arguments], check=True, capture_output=True).stdout


def certify(folder, name, host):
    """A self-signed certificate and its key."""
    files = folder / f"{name}.pem", folder / f"{name}.key"
    openssl("req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
            "-subj", f"/CN={name}", "-addext", f"subjectAltName=DNS:{host}", "-out", files[0],
            "-keyout", files[1])
    return files


class NKey:
    """An Ed25519 key as NATS writes them. `kind` is O, A or U: an operator, account or user."""

    def __init__(self, folder, name, kind):
        self.file, self.name = folder / f"{name}.der", name
        openssl("genpkey", "-algorithm", "ed25519", "-outform", "DER", "-out", self.file)
        public = openssl("pkey", "-inform", "DER", "-in", self.file, "-pubout", "-outform", "DER")
        letter, seed_letter = ord(kind) - ord("A"), ord("S") - ord("A")
        self.public = self.encode(bytes([letter << 3]) + public[-32:])
        prefix = (seed_letter << 11 | letter << 6).to_bytes(2, "big")
        self.seed = self.encode(prefix + self.file.read_bytes()[-32:])

    @staticmethod
    def encode(raw):
        check = binascii.crc_hqx(raw, 0).to_bytes(2, "little")
        return base64.b32encode(raw + check).decode().rstrip("=")

    def vouch(self, subject, kind, **claims):
        def part(raw):
            return base64.urlsafe_b64encode(raw).decode().rstrip("=")

        body = {"iss": self.public, "sub": subject.public, "name": subject.name, "iat": 1,
                "nats": {"type": kind, "version": 2, **claims}}
        text = ".".join(part(json.dumps(piece).encode())
                        for piece in ({"typ": "JWT", "alg": "ed25519-nkey"}, body))
        message = self.file.with_suffix(".txt")
        message.write_text(text)
        return text + "." + part(openssl("pkeyutl", "-sign", "-rawin", "-in", message,
                                         "-keyform", "DER", "-inkey", self.file))


def issue_credentials(folder):
    """A server's configuration, and the file of a user that it admits."""
    operator, system = NKey(folder, "operator", "O"), NKey(folder, "system", "A")
    account, user = NKey(folder, "account", "A"), NKey(folder, "user", "U")
    free = dict.fromkeys(("subs", "data", "payload"), -1)
    limits = free | dict.fromkeys(("conn", "disk_storage", "streams", "consumer"), -1)
    file = folder / "user.creds"
    file.write_text("".join(
        f"-----BEGIN {title}-----\n{text}\n------END {title}------\n\n" for title, text in
        [("NATS USER JWT", account.vouch(user, "user", **free)), ("USER NKEY SEED", user.seed)]))
    return f"""
        operator: {operator.vouch(operator, "operator")}
        system_account: {system.public}
        resolver: MEMORY
        resolver_preload: {{
            {system.public}: {operator.vouch(system, "account")}
            {account.public}: {operator.vouch(account, "account", limits=limits)}
        }}
    """, file
