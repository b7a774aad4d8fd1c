"""What the Python and npm packages export, each read in a process of its own language."""

import json
import sys

from checkout import HERE, ROOT, run


def read_python(checkout):
    return json.loads(run(sys.executable, HERE / "list_python_exports.py",
                          PYTHONPATH=str(checkout.python_site)))


def read_typescript(checkout):
    return json.loads(run("node", HERE / "list_typescript_exports.cjs", checkout.npm_package,
                          NODE_PATH=str(ROOT / "clients/web/node_modules")))
