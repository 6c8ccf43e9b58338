import numpy as np
import pytest
import trimesh

from gcs.report.thinning import thin


def test_a_small_mesh_keeps_every_face():
    box = trimesh.creation.box()
    vertices, faces = thin(box.vertices, box.faces, 100)
    assert np.array_equal(vertices[faces], box.triangles)


def test_a_large_soup_keeps_its_shape_and_its_mast():
    dome = trimesh.creation.icosphere(5, radius=10)
    mast = trimesh.creation.cylinder(0.01, segment=[(0, 0, 10), (0, 0, 30)])
    soup = np.vstack([dome.triangles, mast.triangles]).reshape(-1, 3)
    vertices, faces = thin(soup, np.arange(len(soup)).reshape(-1, 3), 2000)
    assert 500 < len(faces) <= 2000
    assert trimesh.Trimesh(vertices, faces, process=False).area == pytest.approx(dome.area, rel=0.05)
    assert vertices[:, 2].max() == pytest.approx(30)
