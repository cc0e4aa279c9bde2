"""Checks that imports run one way. Run it from the workspace's root.

No two source files of a crate may import each other, directly or through others. A module and the
modules inside it are one unit, so a file may use what its own `mod.rs` defines. The problem crate's
layers keep their order, and the layers that serve every kind of problem name no part of a tour
or of a fleet.
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Module = tuple[str, ...]

LAYERS = ["error", "model", "formats", "sources"]
KIND_FREE = ["study/src", "coordinator/src/scheduler", "coordinator/src/store", "report/src/stats"]
KIND_PARTS = re.compile(
    r"\b(Geometry|Node|Problem|Fleet|fleet|Inventory|Route::|route\.cities|planned_length)\b"
)


def code_of(file: Path) -> str:
    """The source without its comments and its tests."""
    text = re.split(r"(?m)^#\[(cfg\(test\)\]\nmod tests \{|test\])", file.read_text())[0]
    return re.sub(r"(?m)^\s*//.*", "", text)


def expand(tree: str) -> Iterator[Module]:
    """The paths of a `use` tree, innermost braces first."""
    braces = re.search(r"([\w:]*)\{([^{}]*)\}", tree)
    if not braces:
        yield from (tuple(path.split("::")) for path in tree.split(",") if path)
        return
    paths = ",".join(braces[1] + leaf for leaf in braces[2].split(",") if leaf)
    yield from expand(tree[: braces.start()] + paths + tree[braces.end() :])


def is_test(file: Path) -> bool:
    return "tests" in file.with_suffix("").parts


class Crate:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.paths: dict[Module, list[Module]] = {}
        for file in (file for file in folder.rglob("*.rs") if not is_test(file)):
            parts = file.relative_to(folder).with_suffix("").parts
            module = parts[:-1] if parts[-1] in ("mod", "lib", "main") else parts
            code = code_of(file)
            trees = re.findall(r"\buse ([^;]+);", code)
            trees += re.findall(r"\b(?:crate|super)(?:::\w+)+(?!::)\b", code)
            compact = (re.sub(r" as \w+|\s", "", tree) for tree in trees)
            self.paths[module] = [path for tree in compact for path in expand(tree)]

    def definer(self, module: Module, path: Module) -> Module | None:
        """The module that defines what `module` calls `path`, if that is in this crate."""
        if path[0] not in ("crate", "super", "self") and (*module, path[0]) not in self.paths:
            return None
        for name in path:
            if name in ("crate", "super"):
                module = module[:-1] if name == "super" else ()
            elif (*module, name) in self.paths:
                module = (*module, name)
            elif name != "self":
                exported = (one for one in self.paths[module] if one[-1] == name and one != path)
                source = next(exported, None)
                return self.definer(module, source) if source else module
        return module

    def imports(self) -> Iterator[tuple[Module, Module]]:
        for module, paths in self.paths.items():
            for other in (self.definer(module, path) for path in paths):
                if other is not None and other != module[: len(other)]:
                    yield module, other

    def circles(self) -> Iterator[str]:
        """Each import counts between the two siblings that its ends are in."""
        graph: dict[Module, set[Module]] = {}
        for module, other in self.imports():
            depth = next((at for at, name in enumerate(module) if name != other[at]), None)
            if depth is not None:
                graph.setdefault(module[: depth + 1], set()).add(other[: depth + 1])
        while True:
            try:
                TopologicalSorter(graph).prepare()
                return
            except CycleError as error:
                circle: list[Module] = error.args[1][::-1]
                yield f"{self.folder}: " + " -> ".join("::".join(module) for module in circle)
                graph[circle[0]].remove(circle[1])


def wrong_layers() -> Iterator[str]:
    for module, other in Crate(Path("problem/src")).imports():
        if module and LAYERS.index(other[0]) > LAYERS.index(module[0]):
            yield f"problem/src: {'::'.join(module)} imports {'::'.join(other)}"


def kind_parts() -> Iterator[str]:
    for file in (file for folder in KIND_FREE for file in Path(folder).rglob("*.rs")):
        if not is_test(file) and (part := KIND_PARTS.search(code_of(file))):
            yield f"{file} names {part[0]}, which only one kind of problem has"


def main() -> None:
    crates = [Crate(folder) for folder in [Path("src"), *Path().glob("*/src")]]
    circles = [circle for crate in crates for circle in crate.circles()]
    sys.exit("\n".join([*circles, *wrong_layers(), *kind_parts()]) or None)


if __name__ == "__main__":
    main()
