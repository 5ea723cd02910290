"""The upload page. Benchmark formats are stored at once; anything else goes to the spreadsheet preview."""

from __future__ import annotations

from django.contrib import messages
from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from solvers import InputError
from solvers.io import MAX_FILE_BYTES, is_benchmark_format
from solvers.model import counted
from vrpweb.accounts.access import TeamRequest
from vrpweb.instances.forms import UploadOptions
from vrpweb.instances.models import Instance
from vrpweb.instances.roads import file_on_roads
from vrpweb.instances.services import store_file
from vrpweb.instances.sheets.views import begin
from vrpweb.maps.sources import STRAIGHT

MAX_MEGABYTES = MAX_FILE_BYTES // 2**20


def contents(file: UploadedFile) -> bytes:
    if (file.size or 0) > MAX_FILE_BYTES:
        raise InputError(f"{file.name} is larger than the {MAX_MEGABYTES} MB that a file may be.")
    return file.read()


@require_http_methods(["GET", "POST"])
def upload(request: TeamRequest) -> HttpResponse:
    form = UploadOptions(request.POST if request.method == "POST" else None)
    errors: list[str] = []
    if request.method == "POST" and (response := _receive(request, form, errors)):
        return response
    context = {"form": form, "errors": errors, "max_megabytes": MAX_MEGABYTES}
    return render(request, "instances/upload.html", context, status=400 if errors else 200)


def _receive(request: TeamRequest, form: UploadOptions, errors: list[str]) -> HttpResponse | None:
    if form.errors:
        errors += [f"{name}: {' '.join(map(str, causes))}" for name, causes in form.errors.items()]
        return None
    options = form.cleaned_data
    files = request.FILES.getlist("file")
    if not files and options["rows"].strip():
        files = [SimpleUploadedFile("pasted.tsv", options["rows"].encode())]
    if not files:
        errors.append("Choose a file, or paste some rows.")
    stored: list[Instance] = []
    for file in files:
        try:
            data, filename = contents(file), file.name or "upload"
            if is_benchmark_format(data):
                depot = options["depot"] or None
                choice = STRAIGHT if options["straight_lines"] else ""
                if not (on_roads := file_on_roads(request, data, filename, choice, depot=depot)):
                    stored += store_file(request.team, request.user, data, filename, depot=depot)
                elif len(files) == 1:
                    return on_roads.store_and_go(request, request.path)
                else:
                    stored.append(on_roads.store())
            elif len(files) == 1:
                return begin(request, data, filename)
            else:
                errors.append(f"{filename} is not a benchmark file. Upload spreadsheets one at a time.")
        except InputError as error:
            errors.append(str(error))
    if stored and len(files) > 1:
        messages.success(request, f"Added {counted(len(stored), 'instance')}.")
    if errors:
        return None
    return redirect(stored[0] if len(files) == 1 else "instances:list")
