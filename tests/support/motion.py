"""A mechanism with one member set wrong, which the check must then catch."""

from dataclasses import replace

from geomgen.check.mechanism import check_mechanism
from geomgen.mechanisms import calculate
from tests.support.mechanisms import altered


def nudged_check(spec, name, nudge):
    return check_mechanism(nudged(calculate(spec), name, nudge), spec.mesh_tolerance)


def nudged(mechanism, name, nudge):
    """With one instance moved by a pose, in its own frame."""
    assert any(instance.name == name for instance in mechanism.instances)

    def moved(instance):
        return replace(instance, motion=lambda angles: instance.motion(angles) @ nudge)

    instances = [moved(instance) if instance.name == name else instance for instance in mechanism.instances]
    return altered(mechanism, instances=instances)
