import io
import zipfile

import openpyxl
from django.apps import apps

from tests.web.days.support import plan, replan
from tests.web.orders.support import MONDAY, TUESDAY, add_order
from tests.web.plans.support import address, post
from vrpweb.days import closing
from vrpweb.days.models import Delivery
from vrpweb.instances.models import Draft, DraftFile
from vrpweb.maps.models import Correction
from vrpweb.orders.models import Customer
from vrpweb.plans.marks import set_mark

SECRETS = ("Quixote", "Dulcinea", "Windmill", "496 0777")


def holders():
    """The tables in which any secret can be read, once archives are unpacked."""
    found = set()
    for model in apps.get_models():
        for row in model._base_manager.values_list():
            for value in row:
                data = bytes(value) if isinstance(value, bytes | memoryview) else str(value).encode()
                if data.startswith(b"PK\x03\x04"):
                    archive = zipfile.ZipFile(io.BytesIO(data))
                    data = b"".join(map(archive.read, archive.namelist()))
                if any(secret.encode() in data for secret in SECRETS):
                    found.add(model.__name__)
    return found


def test_erasing_a_customer_leaves_their_details_in_no_table_and_every_figure(shops, team, api, owner_client):
    customer, own = shops[0], Customer.objects.filter(code="C1")
    own.update(name="Quixote & Sons", address="7 Windmill Row", phone="0161 496 0777")
    Customer.objects.filter(code="C2").update(note="If shut, leave it with Quixote & Sons")
    Correction.objects.create(team=team, key="k", address="7 Windmill Row", lon=0, lat=0)
    file = io.BytesIO(b"id,name,lat,lon\nC1,Quixote & Sons,1,1\n")
    owner_client.post("/import/customers/", {"file": file})
    add_order(customer, "Huge", kg=9000, may_split=False)
    monday = plan(team)
    post(
        api, f"/api/plans/{monday.pk}/versions", base=1, edits=[{"op": "move", "stop": "O1", "vehicle": None}]
    )
    replan(
        api, monday, {"op": "add", "order": {"name": "Quixote & Sons", "same_place_as": "O1", "demand": [1]}}
    )
    set_mark(monday, None, "O1", "failed", "Rang 0161 496 0777 twice")
    closing.close(team, None, MONDAY)
    own.update(name="Dulcinea Ltd")
    Customer.objects.filter(code="C2").update(note="")
    add_order(shops[1], "T2", TUESDAY)
    tuesday = plan(team, TUESDAY)
    pages = [f"/plans/{made.pk}/print/" for made in (monday, tuesday)]
    assert all("Windmill" in owner_client.get(page).text for page in pages)
    assert holders() >= {"Dataset", "Version", "Event", "Replan", "Delivery", "DraftFile"}

    def figures():
        routes = [api.get(f"/api/plans/{made.pk}/routes").json()["cost"] for made in (monday, tuesday)]
        return routes, sorted(Delivery.objects.values_list("number", "outcome", "cost", "kilometres"))

    before = figures()
    owner_client.post(f"/customers/{customer.pk}/delete/", {"erase": "on"})
    assert holders() == set()
    assert figures() == before
    for page in [*pages, f"/days/{MONDAY}/", address(monday), address(monday, "West")]:
        assert not any(secret in owner_client.get(page).text for secret in SECRETS), page
    assert all(name in owner_client.get(pages[0]).text for name in ("Erased customer", "Shop 2"))


def test_deleting_a_customer_without_erasing_changes_no_plan(shops, team, owner_client):
    made = plan(team)
    closing.close(team, None, MONDAY)
    owner_client.post(f"/customers/{shops[0].pk}/delete/")
    assert "Shop 1" in owner_client.get(f"/plans/{made.pk}/print/").text
    assert Delivery.objects.get(number="O1").customer_name == "Shop 1"


def test_erasing_deletes_only_the_uploads_that_hold_the_customer(shops, team, owner_client):
    Customer.objects.filter(code="C1").update(name="Café Quixote")
    book, workbook = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["C1", "CAFÉ QUIXOTE"])
    book.save(workbook)
    files = {
        "theirs.xlsx": workbook.getvalue(),
        "theirs.csv": "id,name\nC1,Café Quixote\n".encode("utf-16"),
        "other.csv": b"id,name\nC2,Shop 2\n",
        "empty.csv": b"",
    }
    for name, data in files.items():
        DraftFile.objects.create(draft=Draft.objects.create(team=team), name=name, data=data)
    owner_client.post(f"/customers/{shops[0].pk}/delete/", {"erase": "on"})
    assert [file.name for file in DraftFile.objects.all()] == ["other.csv", "empty.csv"]
