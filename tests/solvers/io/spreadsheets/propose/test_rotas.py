import pytest

from solvers.io.spreadsheets import Choices, Upload, read_sheet

STOPS = "Name,X,Y,Weight (kg),Day,Allowed vehicles\nDepot,0,0,,,\nA,1,2,50,Mon,\nB,3,4,70,Tue,\n"


def planned(vehicles, stops=STOPS, day="Mon"):
    upload, fleet = Upload(stops.encode(), "stops.csv"), Upload(vehicles.encode(), "vans.csv")
    reading = read_sheet(upload, Choices(only={"Day": day}), vehicles=fleet)
    assert reading.problem, reading.findings
    return reading.problem


def test_a_vehicles_own_weight_is_no_capacity():
    problem = planned("Truck,Gross weight (kg),Empty weight (kg),Max load (kg)\nT1,3500,2200,1300\n")
    assert problem.fleet.kinds[0].capacity == (1300,)


def test_only_the_chosen_days_vehicles_drive():
    rota = "Vehicle,Day,Capacity,Max drops\nV1,Mon,600,9\nV1,Tue,600,8\nV2,Tue,900,7\nV3,,400,6\n"
    kinds = planned(rota, day="Tue").vehicles
    assert [(kind.name, kind.max_stops) for kind in kinds] == [("V1", 8), ("V2", 7), ("V3", 6)]


def test_plates_name_vehicles_that_have_no_other_name():
    problem = planned("Matrícula,Capacidad\n12AB,600\n34CD,900\n", STOPS.replace("Mon,", "Mon,34CD"))
    assert [kind.name for kind in problem.vehicles] == ["12AB", "34CD"]
    assert problem.allowed == {1: {1}}


@pytest.mark.parametrize(
    "header",
    [
        "No. of vehicles",
        "Num trucks",
        "Cantidad de vehículos",
        "Units available",
        "Anzahl verfügbar",
        "Van count",
    ],
)
def test_counts_under_natural_headers(header):
    kinds = planned(f"Type,{header},Capacity\nA,4,600\nB,2,900\n").vehicles
    assert [(kind.count, kind.capacity) for kind in kinds] == [(4, (600,)), (2, (900,))]


@pytest.mark.parametrize("header", ["Truck no.", "Número de vehículo"])
def test_a_vehicles_number_is_no_count(header):
    assert [kind.count for kind in planned(f"{header},Capacity\n14,600\n22,900\n").vehicles] == [1, 1]
