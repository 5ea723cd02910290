from __future__ import annotations

from dataclasses import replace
from typing import Any

from django import forms

from solvers.runtime import DEFAULT_SECONDS, MAX_SEED, MAX_THREADS
from vrpweb.instances.models import Instance
from vrpweb.runs.models import TAG_LENGTH, Run
from vrpweb.runs.services import MAX_ITERATIONS, MAX_SECONDS, RunSpec, plans_what_it_can
from vrpweb.runs.setups import setups

MOST_TAGS = 20
NOTES_LENGTH = 10_000


class SolveForm(forms.Form):
    """The form that starts a run. With no fields, it runs the first algorithm that fits for 10 s."""

    setup = forms.ChoiceField(label="Algorithm", required=False)
    time_limit = forms.FloatField(label="Seconds", required=False, min_value=0.01, max_value=MAX_SECONDS)
    seed = forms.IntegerField(required=False, min_value=0, max_value=MAX_SEED, initial=1)
    iteration_limit = forms.IntegerField(
        label="Iterations",
        required=False,
        min_value=1,
        max_value=MAX_ITERATIONS,
        widget=forms.NumberInput({"placeholder": "No limit"}),
    )
    threads = forms.IntegerField(
        required=False,
        min_value=1,
        max_value=MAX_THREADS,
        widget=forms.NumberInput({"placeholder": "Idle cores"}),
    )
    serve_all = forms.BooleanField(
        label="Serve every stop, or find no plan",
        required=False,
        help_text="Otherwise what fits is planned, and the rest is listed.",
    )

    def __init__(self, instance: Instance, data: Any = None) -> None:
        super().__init__(data, initial={"time_limit": f"{DEFAULT_SECONDS:g}"})
        self.instance = instance
        if not instance.is_a_days_work or instance.rules.allow_unserved:
            del self.fields["serve_all"]
        if instance.is_a_days_work:
            self.fields["time_limit"].label = "Seconds to search"
        offered = setups(instance.team)
        self.unfit = {
            setup.algorithm.name: objection
            for setup in offered
            if (objection := instance.objection(setup.algorithm))
        }
        self.setups = {setup.key: setup for setup in offered if setup.algorithm.name not in self.unfit}
        saved = [(key, setup.label) for key, setup in self.setups.items() if setup.saved]
        choices: list[Any] = [(key, setup.label) for key, setup in self.setups.items() if not setup.saved]
        self.fields["setup"].choices = choices + ([("Your configurations", saved)] if saved else [])  # type: ignore[attr-defined]

    def clean(self) -> None:
        if not self.setups:
            raise forms.ValidationError(f"No installed algorithm can solve {self.instance.name}.")

    def spec(self) -> RunSpec:
        values = self.cleaned_data
        setup = self.setups[values["setup"] or next(iter(self.setups))]
        seed = 1 if values["seed"] is None else values["seed"]
        spec = setup.spec(self.instance, seed, values["time_limit"], values["iteration_limit"])
        is_lenient = not values.get("serve_all") and plans_what_it_can(self.instance, setup.algorithm)
        return replace(spec, allow_unserved=is_lenient, threads=values["threads"])


class AnnotationForm(forms.Form):
    notes = forms.CharField(required=False, max_length=NOTES_LENGTH, widget=forms.Textarea({"rows": 3}))
    tags = forms.CharField(required=False, help_text="Separated by commas.")

    def __init__(self, run: Run, data: Any = None) -> None:
        super().__init__(data, initial={"notes": run.notes, "tags": ", ".join(run.tags)})
        self.run = run

    def clean_tags(self) -> list[str]:
        spelled = (" ".join(tag.split()) for tag in self.cleaned_data["tags"].split(","))
        tags = list(dict.fromkeys(filter(None, spelled)))
        if len(tags) > MOST_TAGS or any(len(tag) > TAG_LENGTH for tag in tags):
            raise forms.ValidationError(f"Give up to {MOST_TAGS} tags of {TAG_LENGTH} characters each.")
        return tags

    def save(self) -> None:
        """Write only the notes and tags, as a worker may be writing the other columns."""
        self.run.notes, self.run.tags = self.cleaned_data["notes"], self.cleaned_data["tags"]
        self.run.save(update_fields=["notes", "tags"])
