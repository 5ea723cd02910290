"""A planner's pages do without a researcher's words, but for the folded technical sections."""

import re
from html import unescape

import pytest
from django.urls import reverse
from django.utils.html import strip_tags

from tests.web.plans.support import address, plan_for
from tests.web.runs import support
from vrpweb.runs.models import Run, Status

JARGON = re.compile(
    r"\b(?:[Ii]nstances?|[Rr]uns?|[Ss]eeds?|[Aa]lgorithms?|[Gg]aps?|FLEET|O?C?VRP(?:TW)?)\b|†"
)
UNSEEN = re.compile(
    r"<aside class=\"sidebar\">.*?</aside>|<script.*?</script>"
    r"|<details[^>]*>\s*<summary[^>]*>(?:How it was found|Technical options).*?</details>",
    re.DOTALL,
)


def jargon_on(client, page):
    response = client.get(page)
    assert response.status_code == 200, page
    return set(JARGON.findall(unescape(strip_tags(UNSEEN.sub(" ", response.text).replace("<", " <")))))


def test_from_the_upload_to_the_driver(owner, owner_client, scripted_algorithms):
    pages = [reverse(name) for name in ("home", "instances:uploads", "plans:list", "maps:list")]
    assert not any(jargon_on(owner_client, page) for page in pages), "the empty states"
    plan = plan_for(owner)
    owner_client.post(reverse("plans:drivers", args=[plan.pk]))
    listed, result = plan.source.get_absolute_url(), plan.run.get_absolute_url()
    pages += [reverse("instances:upload"), address(plan), f"/runs/delete/?run={plan.run_id}"]
    pages += [listed + end for end in ("", "rules/", "rename/", "delete/")]
    pages += [result, f"{result}print/", plan.get_absolute_url()]
    tabs = ("replan", "drivers", "compare", "history", "print", "delete")
    pages += [reverse(f"plans:{tab}", args=[plan.pk]) for tab in tabs]
    assert {page: found for page in pages if (found := jargon_on(owner_client, page))} == {}


@pytest.mark.parametrize("status", [Status.QUEUED, Status.RUNNING, Status.NONE_FOUND, Status.STOPPED])
def test_a_search_that_is_not_done(owner, owner_client, status):
    run = plan_for(owner).run
    Run.objects.update(status=status, uploaded=False, continued=True)
    assert jargon_on(owner_client, run.get_absolute_url()) == set()


def test_a_benchmark_keeps_them(square, owner_client):
    run = support.finished(square)
    assert jargon_on(owner_client, run.get_absolute_url()) >= {"Runs", "seed", "Algorithm", "Gap"}
    assert jargon_on(owner_client, "/") >= {"Instance", "Gap"}, "a research team's home is its overview"


def test_the_sidebar_marks_a_planners_result_as_a_one_off_list(owner, square, owner_client):
    def current(thing):
        return re.search(
            r'aria-current="page">.*?</svg>([^<]*)', owner_client.get(thing.get_absolute_url()).text
        )[1]

    assert [current(plan_for(owner).run), current(support.finished(square))] == ["One-off lists", "Runs"]
