import io
import zipfile


def zipped(files):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return output.getvalue()


def as_vrplib(problem):
    """A file of a generated benchmark. Like the published one, it says EUC_2D and means exact distances."""
    rules = problem.rules
    lines = [
        *("NAME : copy", "TYPE : CVRP", f"DIMENSION : {problem.size}", "EDGE_WEIGHT_TYPE : EUC_2D"),
        *(f"CAPACITY : {rules.capacity:g}", f"DISTANCE : {rules.max_duration:g}", "NODE_COORD_SECTION"),
        *(f"{node} {x} {y}" for node, (x, y) in enumerate(problem.coords, 1)),
        "DEMAND_SECTION",
        *(f"{node} {demand:g}" for node, demand in enumerate(problem.demand, 1)),
        *("DEPOT_SECTION", "1", "-1", "EOF"),
    ]
    return "\n".join(lines).encode()
