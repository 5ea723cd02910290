from solvers import list_algorithms
from vrpweb.runs.configuration_form import ConfigurationForm
from vrpweb.runs.models import Configuration


def test_the_form_of_every_algorithm_returns_each_preset_unchanged(team):
    for algorithm in list_algorithms():
        for preset in algorithm.presets or [None]:
            shown = ConfigurationForm(algorithm, Configuration(team=team), preset=preset)
            data = {field.name: field.value() for field in shown.parameter_fields()} | {"name": "Mine"}
            sent = ConfigurationForm(algorithm, Configuration(team=team), data)
            assert not sent.errors, algorithm.name
            assert algorithm.configure(values=sent.instance.parameters) == algorithm.configure(preset)
