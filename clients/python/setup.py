"""Compiles the protocol into the package, as descriptors that any protobuf runtime can load."""

import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import setup

HERE = Path(__file__).resolve().parent
PROTO = HERE.parent.parent / "proto"

# A source archive has no proto/ beside it, and carries the result instead.
if PROTO.is_dir():
    protoc = ["protoc"] if shutil.which("protoc") else [sys.executable, "-m", "grpc_tools.protoc"]
    output = f"--descriptor_set_out={HERE / 'throng' / 'schema.bin'}"
    subprocess.run(
        [*protoc, "-I.", "--include_imports", output, "throng/v1/protocol.proto"],
        cwd=PROTO,
        check=True,
    )

setup()
