"""What the writers draw on: a mechanism, and its solids and meshes, each made on demand and once."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from geomgen.errors import BuildError
from geomgen.geometry.shape import bent
from geomgen.model.assembly import Assembly, Instance
from geomgen.model.mechanism import Mechanism
from geomgen.model.part import Part
from geomgen.problems import Problem

if TYPE_CHECKING:
    from OCP.TopoDS import TopoDS_Solid
    from trimesh import Trimesh

    from geomgen.check import Check


@dataclass(eq=False)
class Model:
    mechanism: Mechanism
    keys: Mapping[str, Any]
    """The spec, with its defaults filled in."""
    try_fixes: Callable[[Problem], Problem] = lambda problem: problem
    """Returns a warning with only those of its fixes that build."""
    progress: Callable[[str], None] = lambda _: None
    _checked: "Check | None" = None
    _awaited: "Callable[[], Check] | None" = None
    _solids: dict[str, "TopoDS_Solid"] = field(default_factory=dict)
    _meshes: dict[str, "Trimesh"] = field(default_factory=dict)
    _volumes: dict[str, float] = field(default_factory=dict)

    @cached_property
    def problems(self) -> list[Problem]:
        """The mechanism's warnings. Trying their fixes takes a calculation each, so it waits until they are needed."""
        return [self.try_fixes(warning.as_problem()) for warning in self.mechanism.warnings]

    def solid(self, name: str) -> "TopoDS_Solid":
        from geomgen.solids.build import valid_solid

        if name not in self._solids:
            self.progress(f"building {name}")
            with building(name):
                self._solids[name] = valid_solid(self.mechanism.shapes[name], self.keys["tolerance"])
        return self._solids[name]

    def proven_solid(self, name: str) -> "TopoDS_Solid":
        """Valid is not right: this solid also holds as much as the mesh, which is made without the kernel."""
        from geomgen.solids.measure import part_volume

        if name not in self._volumes:
            found, mesh = part_volume(self.solid(name)), self.mesh(name)
            if not abs(found - mesh.volume) <= mesh.area * (self.keys["mesh_tolerance"] + self.keys["tolerance"]):
                with building(name):
                    raise BuildError(f"its solid holds {found:.6g} mm³ and its mesh {mesh.volume:.6g}")
            self._volumes[name] = found
        return self.solid(name)

    def mesh(self, name: str) -> "Trimesh":
        from geomgen.meshes.build import build_mesh

        if name not in self._meshes:
            self.progress(f"meshing {name}")
            with building(name):
                mesh = build_mesh(self.mechanism.shapes[name], self.keys["mesh_tolerance"])
                if not mesh.is_volume:
                    raise BuildError("its mesh is not watertight")
            self._meshes[name] = mesh
        return self._meshes[name]

    def as_assembled(self, instance: Instance) -> "Model":
        """The model in which an instance's part has the shape that it takes in the first pose."""
        if not (flex := instance.flex):
            return self
        part = bent(self.mechanism.shapes[instance.part], lambda points: flex(points, self.mechanism.input_angles[0]))
        assembly = Assembly({instance.part: Part(part)})
        return Model(replace(self.mechanism, assembly=assembly), self.keys, progress=self.progress)

    def volume(self, name: str) -> float:
        """Of the solid where that has been written, and else of the mesh."""
        return self._volumes.get(name) or float(self.mesh(name).volume)

    def check(self) -> "Check":
        from geomgen.check.mechanism import check_mechanism

        self._checked = self.checked or check_mechanism(self.mechanism, self.keys["mesh_tolerance"], self.progress)
        return self._checked

    @property
    def checked(self) -> "Check | None":
        """The check, if it has been made or is under way."""
        if self._awaited:
            self._checked, self._awaited = self._awaited(), None
        return self._checked

    @contextmanager
    def checking(self) -> Iterator[None]:
        """The check runs beside the block, whose work in the kernel takes one core only."""
        from geomgen.check import WORKER_MODULES
        from geomgen.workers import in_background, warm_up

        if self._checked or len(self.mechanism.instances) < 2:
            self.check()
            yield
            return
        warm_up(WORKER_MODULES)
        import cloudpickle

        from geomgen.check.mechanism import check_mechanism

        # The check's thread gets a copy, because the block fills the mechanism's caches while that thread pickles it.
        mechanism = cloudpickle.loads(cloudpickle.dumps(self.mechanism, protocol=5))
        task = partial(check_mechanism, mechanism, self.keys["mesh_tolerance"])
        with in_background(task, self.progress) as self._awaited:
            try:
                yield
            finally:
                self._awaited = None


@contextmanager
def building(name: str) -> Iterator[None]:
    """Say which part a failure is about. The kernel's exceptions share no base but Exception."""
    try:
        yield
    except Exception as error:
        if not (isinstance(error, BuildError) or type(error).__module__.startswith("OCP")):
            raise
        reason = error if isinstance(error, BuildError) else f"the kernel fails with {type(error).__name__}"
        raise BuildError(f"{name} cannot be built: {reason}. Sizes farther from their limits may cure it.") from error
