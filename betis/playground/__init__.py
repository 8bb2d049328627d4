"""The playground of notebook 12: `scene` computes, `pictures` draws, `widgets` wires them up."""

from betis.playground import pictures
from betis.playground.scene import Scene
from betis.playground.widgets import Playground

__all__ = ["Playground", "Scene", "pictures"]
