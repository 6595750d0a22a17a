# SPDX-License-Identifier: LGPL-2.1-or-later

"""Renders a Blender scene without anti-aliasing, and writes the passes that unjag reads.

    blender -b scene.blend -P blender-passes.py -- FOLDER

FFmpeg cannot read the lone depth and index channels of a multilayer file, so the compositor puts each
pass in an RGB file of its own, beside color0001.png: depth0001.exr, id0001.exr, normal0001.exr and
velocity0001.exr. Written for Blender 3.4; it replaces the scene's compositor nodes and saves
nothing."""

import os
import sys

import bpy

folder = os.path.abspath(sys.argv[sys.argv.index("--") + 1])
scene = bpy.context.scene
scene.render.engine = "CYCLES"
scene.render.use_motion_blur = False  # it switches the vector pass off
scene.cycles.use_denoising = False
scene.cycles.filter_width = 0.01  # every sample at the pixel's centre, where the passes are taken

layer = scene.view_layers[0]
layer.use_pass_z = layer.use_pass_vector = layer.use_pass_object_index = layer.use_pass_normal = True
for index, thing in enumerate(scene.objects):
    thing.pass_index = index + 1

scene.use_nodes = True
nodes, links = scene.node_tree.nodes, scene.node_tree.links
nodes.clear()
passes = nodes.new("CompositorNodeRLayers").outputs
files = nodes.new("CompositorNodeOutputFile")
files.base_path = folder
files.format.file_format = "OPEN_EXR"
files.format.color_mode = "RGB"
files.format.color_depth = "32"
files.file_slots.clear()
names = {"Depth": "depth", "IndexOB": "id", "Vector": "velocity"}
for source, name in names.items():
    links.new(passes[source], files.file_slots.new(name))

# The normal pass is in the world's space. A Normal node gives minus its product with a direction,
# so three that follow the camera's axes turn it into the camera's.
seen = nodes.new("CompositorNodeCombRGBA")
links.new(seen.outputs[0], files.file_slots.new("normal"))
axes = [nodes.new("CompositorNodeNormal") for _ in range(3)]
for index, axis in enumerate(axes):
    links.new(passes["Normal"], axis.inputs[0])
    links.new(axis.outputs["Dot"], seen.inputs[index])
for frame in range(scene.frame_start, scene.frame_end + 1):
    scene.frame_set(frame)
    for index, axis in enumerate(axes):
        axis.outputs[0].default_value = -scene.camera.matrix_world.col[index].xyz.normalized()
        axis.outputs[0].keyframe_insert("default_value", frame=frame)

links.new(passes["Image"], nodes.new("CompositorNodeComposite").inputs["Image"])

scene.render.image_settings.file_format = "PNG"
scene.render.image_settings.color_mode = "RGB"
scene.render.filepath = os.path.join(folder, "color")
bpy.ops.render.render(animation=True)
