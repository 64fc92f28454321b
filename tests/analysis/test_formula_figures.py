"""What a report draws of variables, derived outputs and a table of cases."""

import support
from pages import Page, report
from shoal._open import open_coded
from shoal._report import gallery, studies


def exhibits_of(folder, *experiment):
    support.campaign(folder, *experiment)
    result = open_coded(folder / "result.nc", ["run"])
    return {each.name: each for each in studies.figures(result)}


def test_variables_come_first_and_derived_outputs_are_drawn(tmp_path):
    exhibits = exhibits_of(tmp_path, "transit", 20, "current_speed = 3 % * wind\n[variables]\n"
                           "wind = uniform(0, 9) m/s\n[outputs]\npower = energy / time_allowed")
    against = exhibits["power-against"]
    assert [panel.draw.args[-1] for panel in against.panels] == ["wind", "current_speed"]
    assert "vary together" in against.caption and "power-distribution" in exhibits


def test_many_cases_are_drawn_against_what_they_set(tmp_path):
    (tmp_path / "t.csv").write_text("a\n" + "".join(f"{row}\n" for row in range(50)))
    exhibits = exhibits_of(tmp_path, "ishigami", 1, "x1 = 0\nx2 = pi / 2", "cases = t.csv")
    figure, = gallery.draw(exhibits["y-means"])
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[row, row] for row in range(50)]
    assert "for case 50" in "".join(Page(report(tmp_path / "result.nc")).root.itertext())


def test_maps_that_share_their_colours_stay_in_per_cent(tmp_path):
    (tmp_path / "t.csv").write_text("threshold\n1\n0.5\n")
    exhibits = exhibits_of(tmp_path, "avoidance", 60, "wall_angle = uniform(0, 85)\n"
                           "sensor_noise = uniform(0.02, 0.2)\nspeed = 0.4", "cases = t.csv")
    panels = [panel.draw() for panel in exhibits["avoided-binned"].panels]
    for ax in panels:
        gallery.canvas.recolour(ax.collections[0], 0.1, 0.9)
        assert ax.collections[0].colorbar.ax.yaxis.get_major_formatter()(0.5) == "50"
