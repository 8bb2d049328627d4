import numpy as np

from benchmarks.real_outbreaks import hagelloch
from betis import Report
from tests.benchmarks.published import hagelloch_children


def test_hagelloch_is_read_whole_and_in_order():
    children = hagelloch_children()
    assert len(children) == 188
    assert children["infector"].isin(children.index).sum() == 184
    study = hagelloch.as_study(children)
    assert study.ids.tolist() == children.index.tolist()
    onsets = np.argmax(study.seen.reports == Report.COVID, axis=0)
    assert onsets.tolist() == children["onset"].tolist()
    assert np.unique(study.seen.weights[0]).round(2).tolist() == [0.01, 0.11, 1.01, 1.11]
