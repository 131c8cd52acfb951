"""The bodies of exact solids. They are meshed in the workers, so that the caller need not load the kernel."""

from collections.abc import Sequence
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np
import trimesh

from geomgen.check.bodies import Body
from geomgen.geometry.numbers import Array
from geomgen.workers import Failure, Progress, run_jobs

MESH_SECONDS = 600.0
_EVERYWHERE = np.array([[-1e6] * 3, [1e6] * 3])

_finer: WeakKeyDictionary[Body, Body] = WeakKeyDictionary()


def solid_bodies(shapes: Sequence[bytes], progress: Progress) -> list[Body]:
    """Return the body of each solid, which is given as the bytes of `solids.transfer`.

    A solid that cannot be meshed gets its bounding box, so that every pair that it may affect is reported as not
    checked.
    """
    order = sorted(range(len(shapes)), key=lambda index: -len(shapes[index]))  # so that the workers end together
    jobs = [partial(_body, shapes[index]) for index in order]
    bodies = {}
    for index, body in zip(order, run_jobs(jobs, MESH_SECONDS, "meshing parts", progress), strict=True):
        if isinstance(body, Failure):
            (bounds,) = run_jobs([partial(_box, shapes[index])], MESH_SECONDS)
            box = trimesh.creation.box(bounds=_EVERYWHERE if isinstance(bounds, Failure) else bounds)
            failure = f"the kernel {body.reason} on meshing a part"
            body = Body(np.array(box.vertices), np.array(box.faces), failure=failure)
        bodies[index] = body
    return [bodies[index] for index in range(len(shapes))]


def finer_body(body: Body) -> Body:
    """Return the body with a finer mesh, or the body itself if it can have none."""
    if not body.exact:
        return body
    from geomgen.check.tessellation import MAX_LEVEL, solid_body

    if body not in _finer and body.exact.level < MAX_LEVEL:
        finer = solid_body(body.exact.shape, body.exact.level + 1)
        if isinstance(finer, Body) and finer.closed >= body.closed:
            _finer[body] = finer
    return _finer.get(body, body)


def _body(shape: bytes) -> Body | Failure:
    from geomgen.check.tessellation import solid_body

    return solid_body(shape)


def _box(shape: bytes) -> Array:
    from geomgen.check.tessellation import solid_box
    from geomgen.solids.transfer import shape_from_bytes

    return solid_box(shape_from_bytes(shape))
