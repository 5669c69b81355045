"""Renders the body over the video that it was solved from."""

from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np

from ...body.camera import Camera
from ...finish.solution import Solution
from ..compat import new_compositor
from ..footage.camera import play_video, show_camera
from ..footage.decoder import turns_left
from .options import RenderOptions
from .stage import add_lights

_OPACITY = 0.75  # of the body, so that the performer shows through
_LONGER_SIDE = 1280


def overlay_camera(solution: Solution, options: RenderOptions) -> Camera | None:
    """The solution's camera, if the render is to show its video."""
    video = solution.camera and solution.camera.video
    return (
        solution.camera if video and Path(video.path).is_file() and not (options.follow or options.template) else None
    )


def in_shape_of(camera: Camera, options: RenderOptions) -> RenderOptions:
    """The sides that are not given take the video's shape."""
    aspect, width, height = camera.lens.aspect, options.resolution_x, options.resolution_y
    width = width or round(height * aspect if height else _LONGER_SIDE * min(aspect, 1))
    return replace(options, resolution_x=width, resolution_y=height or round(width / aspect))


def add_overlay(scene: bpy.types.Scene, solution: Solution) -> None:
    """Add the solution's camera and some light, and put the video behind what it sees."""
    assert solution.camera is not None and solution.camera.video is not None
    camera, video, render = solution.camera, solution.camera.video, scene.render
    size = render.resolution_x, render.resolution_y
    show_camera(scene, solution)
    render.resolution_x, render.resolution_y = size
    add_lights(scene, 0.0)
    render.film_transparent, scene.display.shading.show_shadows = True, False
    tree, output = new_compositor(scene)
    movie, turned, layers, over = (
        tree.nodes.new(f"CompositorNode{kind}") for kind in ("Image", "Transform", "RLayers", "AlphaOver")
    )
    movie.image = bpy.data.images.load(video.path)
    movie.image.source = "MOVIE"
    play_video(movie, video, solution.motion.fps, scene)
    sensor = render.resolution_x if camera.lens.aspect >= 1 else render.resolution_y
    turned.inputs["Scale"].default_value = sensor / max(movie.image.size)
    turned.inputs["Angle"].default_value = turns_left(Path(video.path)) * np.pi / 2
    tree.links.new(movie.outputs[0], turned.inputs[0])
    picture = turned.outputs[0]
    if video.mirrored:
        flip = tree.nodes.new("CompositorNodeFlip")
        if "Flip X" in flip.inputs:  # before Blender 4.5, the node flips X as it is
            flip.inputs["Flip X"].default_value = True
        tree.links.new(picture, flip.inputs[0])
        picture = flip.outputs[0]
    behind, in_front = (socket for socket in over.inputs if socket.type == "RGBA")
    next(socket for socket in over.inputs if socket.type == "VALUE").default_value = _OPACITY
    for source, target in ((picture, behind), (layers.outputs[0], in_front), (over.outputs[0], output)):
        tree.links.new(source, target)
