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


def many_files(prefix, count):
    """Small instances, no two of them alike, each named after its file."""
    lines = [
        *("NAME : {name}", "TYPE : TSP", "DIMENSION : 3", "EDGE_WEIGHT_TYPE : EUC_2D"),
        *("NODE_COORD_SECTION", "1 0 0", "2 0 10", "3 {x} 0", "EOF"),
    ]
    text = "\n".join(lines)
    return {f"{prefix}-{x}.tsp": text.format(name=f"{prefix}-{x}", x=x) for x in range(1, count + 1)}
