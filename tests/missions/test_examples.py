import json

import jsonschema
import pytest
import yaml

from missions.make_models import MODELS, obj_text
from missions.make_schema import SCHEMA_PATH, schema_text
from planner.inputs.mission_file import load_mission
from planner.job import PlanOptions, plan_job
from planner.routing.problem import Budget
from planner.types import quiet
from tests.support.missions import EXAMPLES


def test_the_schema_is_current():
    assert SCHEMA_PATH.read_text(encoding="utf-8") == schema_text(), "run: python -m missions.make_schema"


@pytest.mark.parametrize("name", MODELS)
def test_the_model_is_current(name):
    assert (EXAMPLES / f"{name}.obj").read_text() == obj_text(name), "run: python -m missions.make_models"


@pytest.mark.parametrize("name", MODELS)
def test_the_schema_takes_the_example_but_not_a_misspelling(name):
    validator = jsonschema.Draft202012Validator(json.loads(schema_text()))
    text = (EXAMPLES / f"{name}.yaml").read_text()
    validator.validate(yaml.safe_load(text))
    assert not validator.is_valid(yaml.safe_load(text.replace("overlap", "overlpa")))


@pytest.mark.parametrize("name", MODELS)
def test_the_example_plans(name):
    options = PlanOptions(budget=Budget(iterations=200))
    assert plan_job(load_mission(EXAMPLES / f"{name}.yaml"), options, quiet).plan.survey.coverage.share > 0.85
