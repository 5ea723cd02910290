pytest_plugins = [
    "tests.fixtures.services",
    "tests.fixtures.people",
    "tests.fixtures.clock",
    "tests.fixtures.browser",
    "tests.fixtures.streets",
    "tests.fixtures.bridges",
]
