import time

import numpy as np
import pytest

from planner.errors import InputError
from planner.inputs.mission_file import load_mission
from planner.models import ifc, ifc_meshing
from planner.models.formats import read_model
from planner.models.ifc_meshing import mesh_one_by_one
from planner.models.placement import load_structure
from planner.starter.mission_text import write_starter_mission
from tests.support.missions import mesh_mission

pytest.importorskip("ifcopenshell", reason="the [ifc] extra is not installed")

# In millimetres: a wall of 10 x 0.3 x 6 m and a much larger room. True north is the model's +x.
HOUSE = """\
ISO-10303-21;
HEADER;
FILE_DESCRIPTION((''),'2;1');
FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('IFC4'));
ENDSEC;
DATA;
#1=IFCCARTESIANPOINT((0.,0.,0.));
#2=IFCAXIS2PLACEMENT3D(#1,$,$);
#3=IFCDIRECTION((1.,0.));
#4=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-05,#2,#3);
#5=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
#6=IFCUNITASSIGNMENT((#5));
#7=IFCPROJECT('0000000000000000000001',$,'P',$,$,$,$,(#4),#6);
#8=IFCLOCALPLACEMENT($,#2);
#9=IFCSITE('0000000000000000000002',$,'S',$,$,#8,$,$,.ELEMENT.,(-33,-30,0),(151,15,0),20000.,$,$);
#10=IFCDIRECTION((0.,0.,1.));
#11=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,10000.,300.);
#12=IFCEXTRUDEDAREASOLID(#11,#2,#10,6000.);
#13=IFCSHAPEREPRESENTATION(#4,'Body','SweptSolid',(#12));
#14=IFCPRODUCTDEFINITIONSHAPE($,$,(#13));
#15=IFCWALL('0000000000000000000003',$,'W',$,$,#8,#14,$,$);
#21=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,50000.,50000.);
#22=IFCEXTRUDEDAREASOLID(#21,#2,#10,9000.);
#23=IFCSHAPEREPRESENTATION(#4,'Body','SweptSolid',(#22));
#24=IFCPRODUCTDEFINITIONSHAPE($,$,(#23));
#25=IFCSPACE('0000000000000000000004',$,'R',$,$,#8,#24,$,$,$,$);
{more}ENDSEC;
END-ISO-10303-21;
"""


@pytest.fixture
def house(tmp_path):
    def house(more=""):
        (tmp_path / "house.ifc").write_text(HOUSE.format(more=more))
        return tmp_path / "house.ifc"

    return house


def test_rooms_are_left_out_and_units_honoured(house):
    structure = load_structure(mesh_mission(house()))
    assert np.ptp(structure.vertices, axis=0) == pytest.approx([10, 0.3, 6])
    assert structure.notes == ()


def test_the_starter_takes_the_site_and_true_north(house, tmp_path):
    write_starter_mission(house(), tmp_path / "job.yaml")
    mission = load_mission(tmp_path / "job.yaml")
    assert (mission.site.latitude, mission.site.longitude, mission.site.altitude) == (-33.5, 151.25, 20)
    assert mission.structure.heading == -90


def test_a_map_conversion_outranks_the_site(house):
    more = (
        "#30=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);\n#31=IFCPROJECTEDCRS('EPSG:32632',$,$,$,$,$,#30);\n"
        "#32=IFCMAPCONVERSION(#4,#31,500000.,5316300.,400.,0.,-1.,0.001);\n"
    )
    anchor = read_model(house(more)).anchor
    assert (anchor.latitude, anchor.longitude, anchor.altitude) == pytest.approx((48, 9, 400), abs=1e-4)
    assert anchor.heading == pytest.approx(90, abs=0.01)  # its x points south, so its y points east


def test_an_element_without_a_shape_is_reported(house):
    more = (
        "#32=IFCEXTRUDEDAREASOLID(#21,#2,#10,0.);\n#33=IFCSHAPEREPRESENTATION(#4,'Body','SweptSolid',(#32));\n"
        "#34=IFCPRODUCTDEFINITIONSHAPE($,$,(#33));\n#35=IFCROOF('0000000000000000000005',$,$,$,$,#8,#34,$,$);\n"
    )
    assert "IfcRoof #35" in load_structure(mesh_mission(house(more))).notes[0]


def test_a_truncated_file_is_refused(house):
    path = house()
    path.write_text(path.read_text().partition("#21")[0])
    with pytest.raises(InputError, match="truncated"):
        read_model(path)


def test_a_product_that_only_a_draft_schema_had_is_still_avoided(house):
    path = house("#35 = IFCSOLIDSTRATUM('0000000000000000000005', $, 'It''s; rock', $, $, #8, #24, $);\n")
    path.write_text(path.read_text().replace("'IFC4'", "'IFC4X3_RC3'"))
    model = read_model(path)
    assert np.ptp(model.vertices, axis=0) == pytest.approx([50_000, 50_000, 9000])
    assert "NOT avoided" not in " ".join(model.notes)


def test_without_the_extra_it_says_what_to_install(house, monkeypatch):
    monkeypatch.setattr(ifc, "ifcopenshell", None)
    with pytest.raises(InputError, match="pip install ifcopenshell"):
        read_model(house())


def stall_together(requests):
    next(requests)
    yield "opened"
    time.sleep(600)


def stall_on_the_wall(requests):
    path, elements = next(requests)
    yield from (
        stall_together(iter([None])) if elements[0] == 15 else mesh_one_by_one(iter([(path, elements)]))
    )


def test_an_element_that_will_not_mesh_is_given_up_by_name(house, monkeypatch):
    monkeypatch.setattr(ifc_meshing, "PATIENCE", 1.5)
    monkeypatch.setattr(ifc_meshing, "mesh_together", stall_together)
    monkeypatch.setattr(ifc_meshing, "mesh_one_by_one", stall_on_the_wall)
    said = []
    model = read_model(house("#35=IFCROOF('0000000000000000000005',$,$,$,$,#8,#24,$,$);\n"), said.append)
    assert np.ptp(model.vertices, axis=0) == pytest.approx([50_000, 50_000, 9000])
    assert "NOT avoided (IfcWall #15)" in model.notes[0]
    assert "without their openings (IfcRoof #35)" in model.notes[1]
    assert "Meshing IFC elements: 0 of 2" in said
    assert "Giving up on element #15, which will not mesh" in said
