"""Generates the package cornercut.v1 from the .proto files while the wheel is built."""

import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from grpc_tools import protoc
from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class StubHook(BuildHookInterface):
    """A source distribution gets the .proto files, and a wheel gets the code made from them."""

    _scratch: str | None = None

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        protos = root / "proto" if (root / "proto").is_dir() else root.parent.parent / "proto"
        files = sorted(protos.glob("cornercut/v1/*.proto"))
        if not files:
            raise FileNotFoundError(f"no .proto files in {protos}: build from a whole checkout")
        if self.target_name == "sdist":
            build_data["force_include"][str(protos / "cornercut")] = "proto/cornercut"
        elif version == "editable":
            self._generate(protos, files, root / "src")
        else:
            self._scratch = tempfile.mkdtemp()
            package = self._generate(protos, files, Path(self._scratch))
            build_data["force_include"][str(package)] = "cornercut/v1"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self._scratch is not None:
            shutil.rmtree(self._scratch)

    def _generate(self, protos: Path, files: list[Path], output: Path) -> Path:
        flags = [f"--proto_path={protos}", f"--python_out={output}", f"--pyi_out={output}"]
        if protoc.main(["protoc", *flags, *map(str, files)]) != 0:
            raise RuntimeError(f"protoc failed on {protos}")
        package = output / "cornercut" / "v1"
        (package / "__init__.py").write_text('"""The messages of the wire contract."""\n')

        code = (package / "function_pb2.py").read_text()
        needed = "protobuf>=" + re.findall(r"Protobuf Python Version: (\S+)", code)[0]
        if needed not in self.metadata.core.dependencies:
            raise RuntimeError(f"the generated code needs {needed}: say so in pyproject.toml")
        return package
