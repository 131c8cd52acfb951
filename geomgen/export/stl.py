"""Binary STL, in millimeters."""

from geomgen.export.folder import Folder
from geomgen.export.model import Model
from geomgen.meshes.convert import single_precision


def write(model: Model, folder: Folder) -> None:
    """Write the mesh of each part as `<part>.stl`."""
    for name in model.mechanism.parts:
        mesh = single_precision(model.mesh(name))
        folder.file(f"{name}.stl", name).write_bytes(mesh.export(file_type="stl"))
