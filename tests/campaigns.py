"""Small campaigns, and ways to compare their stores."""

from helpers import at2_text, noise

RECORDS = [noise(seed, 4 + seed, dt) for seed, dt in enumerate([0.01, 0.02, 0.005, 0.01, 0.01])]
OSCILLATOR = "example:oscillator"
# Records enough for some 18 batches, between which it can be disturbed.
HUNT = {"frame": "example:moment-3", "records": 40, "seconds": 6.0}
PEAKS = ["im", "scale", "status", "peak_drift", "residual_drift", "peak_floor_acceleration"]


def levels(*values, measure="sa"):
    return {"levels": values, "measure": measure}


def table(results):
    runs = results.runs[PEAKS].to_dataframe().reset_index().query("status > 0")
    return (
        runs.drop(columns=["run", "pair"])
        .set_index(["frame", "record", "im", "storey", "floor"])
        .sort_index()
    )


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def write_campaign(folder, more="", records=3, frame=OSCILLATOR, seconds=6.0):
    (folder / "motions").mkdir(parents=True)
    for seed in range(records):
        (folder / "motions" / f"m{seed}.AT2").write_text(at2_text(noise(seed, seconds)))
    path = folder / "campaign.toml"
    path.write_text(f'frames = ["{frame}"]\n[records]\nfiles = ["motions/*.AT2"]\n{more}')
    return path
