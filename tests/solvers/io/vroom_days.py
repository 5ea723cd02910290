"""A small VROOM problem on a line, with its answer worked out by hand."""

KM = [0, 6, 12, 18]  # of the four places; a kilometre takes 100 seconds


def small_day(epoch=0):
    def hours(opens, closes):
        return [epoch + int(3600 * opens), epoch + int(3600 * closes)]

    lunch = {"id": 5, "service": 1800, "time_windows": [hours(12, 13)], "description": "Lunch"}
    return {
        "vehicles": [
            {
                "id": 7,
                "start_index": 0,
                "end_index": 0,
                "capacity": [10, 2],
                "skills": [1],
                "time_window": hours(8, 17),
                "costs": {"fixed": 500, "per_km": 10},
                "breaks": [lunch],
            },
            {"id": 3, "description": "Bike", "end_index": 0, "capacity": [1, 0], "time_window": hours(6, 7)},
        ],
        "jobs": [
            {"id": 1, "location_index": 1, "delivery": [4, 1], "setup": 60, "service": 300, "skills": [1]},
            {"id": 2, "location_index": 2, "pickup": [11, 0], "priority": 90, "description": "Piano"},
        ],
        "shipments": [
            {
                "amount": [3, 1],
                "priority": 20,
                "pickup": {"id": 1, "location_index": 2, "time_windows": [hours(8, 8.5)]},
                "delivery": {"id": 9, "location_index": 3, "service": 120},
            }
        ],
        "matrices": {
            "car": {
                "durations": [[100 * abs(a - b) for a in KM] for b in KM],
                "distances": [[1000 * abs(a - b) for a in KM] for b in KM],
            }
        },
    }


SMALL_DAY_COST = 500 + 3600 + 10 * 36
