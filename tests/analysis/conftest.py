"""Small campaigns and replays, each made once and on first use."""

import functools

import matplotlib
import pytest

import support
from pages import ODD_CASES, ODD_TITLE, Page, report

matplotlib.use("agg")

SHORT_TOW = "duration = 6\nsettle_time = 2\n"
CAMPAIGNS = {  # study, runs, parameters, settings
    "avoidance": ("avoidance", 24,
                  "wall_angle = sweep(0, 40, 80)\nsensor_noise = sweep(0.05, 0.2) mV", ""),
    "streamer": ("streamer", 6, SHORT_TOW + "bound = on\nsparker1_x = sweep(-20, 0, 20)\n"
                 "sparker1_y = sweep(10, -10)", ""),
    "connectivity": ("connectivity", 12, "gateway = sweep(buoy, paper)\nlayout = random\n"
                     "intervals = 10", ""),
    "transit": ("transit", 40, "current_speed = uniform(0, 1)\nvehicle = choice(remus, marta)\n"
                f"[case {ODD_CASES[0]}]\n[case {ODD_CASES[1]}]\ntime_allowed = 100",
                f"title = {ODD_TITLE}\nbaseline = {ODD_CASES[0]}"),
    "sobol": ("ishigami", 256, "", "sensitivity = on"),
    "probe": ("probe", 60, "trouble = sweep(0, 0.3333333333333333)", ""),
}
REPLAYS = {"avoidance": ["wall_angle=40", "sensor_noise=0.05"],
           "streamer": ["sparker1_x=0", "sparker1_y=10"],
           "connectivity": ["gateway=paper"], "transit": [f"case={ODD_CASES[0]}"]}


@pytest.fixture(scope="session")
def plugin(tmp_path_factory):
    """The options that load the probe study."""
    library = tmp_path_factory.mktemp("plugin") / "probe.so"
    return ["--plugin", support.build_plugin(support.ROOT / "tests/e2e/plugins/probe.c", library)]


@pytest.fixture(scope="session")
def made(tmp_path_factory, plugin):
    """The path of a campaign's result by its name, or of a run's replay by NAME-replay."""
    folder = tmp_path_factory.mktemp("it's a $folder")

    @functools.cache
    def make(name):
        path = folder / f"{name}.nc"
        if name.endswith("-replay"):
            study = name.removesuffix("-replay")
            run = 2 if study == "transit" else 1    # whose route can be flown
            support.shoal("replay", make(study), "--run", run, "-o", path,
                          *(word for level in REPLAYS[study] for word in ("--at", level)))
        else:
            experiment = support.experiment(folder, *CAMPAIGNS[name], name=f"{name}.ini")
            experiment.write_text("# What happens\n# here?\n" + experiment.read_text())
            support.run(experiment, path, *(plugin if name == "probe" else []))
        return path
    return make


@pytest.fixture(scope="session")
def page_of(made):
    return functools.cache(lambda name: Page(report(made(name))))
