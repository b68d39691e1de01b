from connectors.settings.farm import load_farm
from connectors.store.assessments import read_assessment
from flows.assessment.farm import assess_farm
from flows.replay.turbine import update_turbine
from tests.farms import GAUGES, ring_stress, save, strain_frame, write_farm

CRACK = 'crack.law = { kind = "forman-mettu", C = 1e-11, m = 3, threshold = 20 }\n'


def test_gauges_that_read_compression_throughout_give_no_longer_crack_life_than_zeroed_ones(tmp_path):
    zeroed = strain_frame(ring_stress(3 * 3600))
    glued_on = zeroed.assign(**{name: zeroed[name] + mpa for name, mpa in zip(GAUGES, (-150, -90, -200), strict=True)})
    for name, frame in (("zeroed", zeroed), ("glued", glued_on)):
        save(frame, tmp_path, "strain.parquet", turbine=name)
    path = write_farm(tmp_path, ("zeroed", "glued"), weld=CRACK)
    path.write_text(path.read_text().replace("2015-06-01", "2024-01-01").replace("years = 25", "years = 0.1"))
    farm = load_farm(path)
    for turbine in farm.turbines:
        update_turbine(farm, turbine)
    assess_farm(farm)
    [true], [false] = (read_assessment(farm.store, name).welds for name in ("zeroed", "glued"))
    assert 0 < false.summary.remaining_life_years.crack <= true.summary.remaining_life_years.crack < 100
    assert false.detail.failure_diagram.load_ratio >= true.detail.failure_diagram.load_ratio > 0
    assert false.summary.crack.depth_mm is None
    assert true.summary.crack.depth_mm > 0.15
