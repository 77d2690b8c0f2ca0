"""Checks the Dockerfile, the Kubernetes manifests and the dashboard with tools from npm.

The last two are compiled as TypeScript against the types of Kubernetes' API and of Grafana's
schema, which refuses unknown fields as well as missing and mistyped ones.
"""

import json
import subprocess
import sys
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / "build/check-deploy"
PACKAGES = ["@grafana/schema@11.6.0", "dockerfile-utils@0.16.3", "kubernetes-models@5.1.0",
            "typescript@5.6.3"]

# Grafana's types have enums where its JSON has their values, and leave queries to the data source.
GRAFANA_TYPES = """
import type {Dashboard} from "@grafana/schema";
type Plain<T> = T extends string ? `${T}` : T extends object ? {[K in keyof T]: Plain<T[K]>} : T;
"""


def typescript() -> str:
    lines = [GRAFANA_TYPES]
    for path in sorted(ROOT.glob("deploy/grafana/dashboards/*.json")):
        lines.append(f"({path.read_text()}) satisfies Plain<Dashboard>;")
    for path in sorted(ROOT.glob("deploy/kubernetes/*.yaml")):
        for item in yaml.safe_load_all(path.read_text()):
            module = f"kubernetes-models/{item['apiVersion']}/{item['kind']}"
            literal = json.dumps(item, indent=1)
            lines.append(f'({literal}) satisfies import("{module}").I{item["kind"]};')
    return "\n".join(lines)


def main() -> int:
    tools = FOLDER / "node_modules/.bin"
    installed = FOLDER / "installed"
    if not installed.exists() or installed.read_text() != str(PACKAGES):
        subprocess.run(["npm", "install", "--silent", "--no-save", "--ignore-scripts",
                        "--prefix", str(FOLDER), *PACKAGES], check=True)
        installed.write_text(str(PACKAGES))
    (FOLDER / "deploy.ts").write_text(typescript())
    commands = [
        [str(tools / "dockerfile-utils"), "lint", str(ROOT / "Dockerfile")],
        [str(tools / "tsc"), "--noEmit", "--strict", "--skipLibCheck", "--module", "preserve",
         "--target", "es2022", str(FOLDER / "deploy.ts")],
    ]
    return max(subprocess.run(command, cwd=FOLDER).returncode for command in commands)


if __name__ == "__main__":
    sys.exit(main())
