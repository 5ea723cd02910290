from vrpweb.orders.models import Driver, Vehicle


def add_vehicle(team, name="Van", driver="", **values):
    own = Driver.objects.get_or_create(team=team, name=driver)[0] if driver else None
    return Vehicle.objects.create(team=team, name=name, driver=own, **{"capacities": {"kg": 900}} | values)


def posted(form, *rows, keys=()):
    """What a fleet form sends when it holds these rows."""
    assert all(row.keys() <= set(form.headers) for row in rows)
    cells = [row.get(header, "") for row in rows for header in form.headers]
    shown = getattr(form, "shown", [])
    return {"fleet-header": form.headers, "fleet-cell": cells, "fleet-key": list(keys), "fleet-shown": shown}
