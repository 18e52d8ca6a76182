"""Each of OpenQuake's hazard exports is read for what it is, or refused with what it is."""

import numpy as np
import pytest
from helpers import DATA

from fragilis.analysis import Hazard, hazard
from fragilis.motions import InputError, SiteHazard
from fragilis.motions.hazard.curves import curve_for
from fragilis.motions.hazard.files import read_curves, read_deaggregations, read_spectra

CASES = DATA.parent / "cases" / "hazard"
RATE = -np.log(0.9) / 50
CURVE = "custom_site_id,lon,lat,depth,poe-0.0000000,poe-0.1000000,poe-3.00000e-01\nu0,10,45,0,1.0,0.5,0.1\n"
UHS = "lon,lat,0.100000~PGA,0.100000~SA(0.2)\n10,45,0.2,0.5\n"


@pytest.fixture
def export(tmp_path):
    def write(body, stated="", name="export.csv"):
        first = f"#,,,\"generated_by='OpenQuake engine 3.26.2', investigation_time=50.0, {stated}\"\n"
        (tmp_path / name).write_text(first + body)
        return tmp_path / name

    return write


def bins(first, second, poe=0.1, imt="PGA"):
    return f"{imt},0.3,{poe},6.5,15,{first}\n{imt},0.3,{poe},7.5,45,{second}\n"


def shares(path):
    ((found,),) = read_deaggregations(path).values()
    return pytest.approx([each.share for each in sorted(found.scenarios, key=lambda each: each.magnitude)], abs=1e-4)


@pytest.mark.parametrize("kind", ["mean", "quantile-0.85", "rlz-003", "max"])
@pytest.mark.parametrize(
    ("imt", "expected"),
    [
        ("PGA", ("sa", 0, (), 0.3)),
        ("SA(0.7)", ("sa", 0.7, (), 0.3)),
        ("PGV", ("pgv", 0, (), 0.003)),
        ("AvgSA", ("avg_sa", 0, (), 0.3)),
        ("AvgSA(0.7)", ("avg_sa", 0.7, (), 0.3)),
        ("Sa_avg2(1.0)", ("avg_sa", 1, (0.2, 2), 0.3)),
        ("Sa_avg3(1.0)", ("avg_sa", 1, (0.2, 3), 0.3)),
    ],
)
def test_curves_by_their_first_line_or_their_name(export, kind, imt, expected):
    for path in (export(CURVE, f"kind='{kind}', imt='{imt}'"), export(CURVE, name=f"hazard_curve-{kind}-{imt}_7.csv")):
        (curve,) = read_curves(path)
        assert (curve.kind, curve.period, curve.band, curve.levels[-1]) == expected
        assert curve.rates == pytest.approx([np.log(2) / 50, RATE])


def test_an_average_is_matched_by_its_periods(export):
    names = ("Sa_avg2(1.0)", "Sa_avg3(1.0)", "AvgSA(0.3)", "AvgSA(0.5)")
    site = hazard(Hazard(curves=[export(CURVE, f"imt='{imt}'", f"{imt}.csv") for imt in names]))
    curves = SiteHazard.from_data(site.to_data()).curves
    assert curve_for(curves, "avg_sa", 0, "", (0.2, 3.0)).band == (0.2, 3.0)
    assert curve_for(curves, "avg_sa", 0, "", (0.1, 1.5)).period == 0.5
    with pytest.raises(InputError, match=r"the hazard is for .*avg_sa\(0.2, 2\)"):
        curve_for(curves, "avg_sa", 0, "", (0.6, 9.0))


def test_the_curves_of_one_site_in_rows(export):
    path = export("imt,iml,poe\nPGA,0.1,0.5\nPGA,0.3,0.1\nSA(1.0),0.1,0.1\nSA(1.0),0.3,0\n", "lon=10.0, lat=45.0")
    ends = [(curve.period, curve.levels[-1], curve.rates[-1]) for curve in read_curves(path)]
    assert ends == [pytest.approx((0, 0.3, RATE)), pytest.approx((1, 0.1, RATE))]
    with pytest.raises(InputError, match=r"km from hazard\.site"):
        read_curves(path, (11, 45))


@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("hazard_uhs-mean.csv", UHS),
        (
            "hazard_uhs-mean.csv",
            "lon,lat,0.900000~PGA,0.900000~SA(0.2),0.100000~PGA,0.100000~SA(0.2)\n10,45,0,0,0.2,0.5\n",
        ),
        ("hazard_uhs-mean.csv", "period,poe-0.1\n0.0,0.2\n0.2,0.5\n"),
        ("hazard_map-mean.csv", "lon,lat,PGV-0.1,PGA-0.1,SA(0.2)-0.1,AvgSA(1.0)-0.1\n10,45,30,0.2,0.5,0.1\n"),
        ("hazard_map-mean-475y_12.csv", "custom_site_id,lon,lat,PGV,PGA,SA(0.2)\nu0,10,45,30,0.2,0.5\n"),
    ],
)
def test_spectra_and_maps(export, name, body):
    ((years, spectrum),) = read_spectra(export(body, name=name), "UHS").items()
    assert (round(years), spectrum.periods.tolist(), spectrum.sa.tolist()) == (475, [0, 0.2], [0.2, 0.5])


def test_shares_and_probabilities_are_told_apart_under_any_name(export):
    header = "imt,iml,poe,mag,dist,rlz0\n"
    assert shares(export(header + bins(0.8, 0.2))) == [0.8, 0.2]
    assert shares(export(header + bins(0.4, 0.1), name="Mag_Dist-traditional-0.csv")) == [0.8, 0.2]
    assert shares(export(header + bins(0.8, 0.2) + bins("NAN", "NAN", 0.9) + bins(0.5, 0.5, imt="PGV"))) == [0.8, 0.2]
    assert shares(export(header + bins(1 - 0.9**0.8, 1 - 0.9**0.2) + bins(0, 0, 0.9))) == [0.8, 0.2]
    # Probabilities that add up to nearly 1 by chance.
    assert shares(export(header + bins(0.8, 0.21, 1 - 0.2 * 0.79))) == [0.8723, 0.1277]


def test_realizations_are_weighted_and_other_bins_summed(export):
    body = "imt,iml,poe,trt,mag,dist,rlz4,rlz1\n"
    body += "PGA,0.3,0.1,Crust,6.5,15,0.001,0\nPGA,0.3,0.1,Slab,6.5,15,0.001,0\nPGA,0.3,0.1,Slab,7.5,45,0,0.001\n"
    assert shares(export(body, "weights=[0.25, 0.75], rlz_ids=[4, 1]")) == [0.4, 0.6]


def test_a_disaggregation_is_that_of_the_site(export):
    header = "imt,iml,poe,mag,dist,mean\n"
    paths = [
        export(header + bins(0.8, 0.2), "lon_bin_edges=[1.0, 2.0], lon=9.0, lat=45.0", "Mag_Dist-mean-0.csv"),
        export(header + bins(0.3, 0.7), "lon_bin_edges=[1.0, 2.0], lon=10.0, lat=45.0", "Mag_Dist-mean-1.csv"),
    ]
    files = {"uhs": export(UHS), "deaggregation": paths}
    assert hazard(Hazard(**files, site=(10, 45))).deaggregations[0].magnitude == pytest.approx(7.2)
    with pytest.raises(InputError, match="for 2 sites"):
        hazard(Hazard(**files))


READERS = (read_curves, lambda path: read_spectra(path, "x"), read_deaggregations)


@pytest.mark.parametrize(
    ("name", "stated", "body", "message"),
    [
        ("x.csv", "kind='std', imt='PGA'", CURVE, "standard deviations"),
        ("hazard_curve-std-PGA.csv", "", CURVE, "standard deviations"),
        ("x.csv", "kind='std'", UHS, "standard deviations"),
        ("hazard_map-std-475y.csv", "", "lon,lat,PGA\n10,45,0.1\n", "standard deviations"),
        ("x.csv", "imt='MMI'", CURVE, "curve of MMI|holds hazard curves"),
        ("x.csv", "imt='SDi(1.0,2.0)'", CURVE, "curve of SDi|holds hazard curves"),
        ("x.csv", "", "lon,lat,PGV-0.1\n10,45,30\n", "hazard map"),
        ("x.csv", "", "imt,iml,poe,mag,rlz0\nPGA,0.3,0.1,6,0.1\n", "by magnitude, but|holds a disaggregation"),
        ("x.csv", "", "imt,iml,poe,lon,lat,mean\nPGA,0.3,0.1,6,7,0.1\n", "by longitude|holds a disaggregation"),
        ("x.csv", "", "imt,iml,poe,mag,dist,rlz0,rlz1\n" + bins("0.8,0.5", "0.2,0.5"), "2 realiz|holds a disagg"),
        ("x.csv", "", "poe,stat,period,mea,std\n0.02,mean,0,0.5,0.2\n", "conditional spectra"),
        ("x.csv", "", "period,spec,mea,sig,wei\n0,0.3,-1.2,0.6,1\n", "median spectrum"),
        ("x.csv", "", "source_id,imt,iml,afoe\n1,PGA,0.1,0.01\n", "from each source"),
        ("x.csv", "", "source_id,mag,dist,eps,imt,afoe\n1,6,10,0,PGA,0.01\n", "by source"),
        ("x.csv", "", "event_id,gmv_PGA,site_id\n1,0.1,0\n", "ground motions"),
        ("avg_gmf_3.csv", "", "lon,lat,PGA\n10,45,0.1\n", "average ground motions"),
        ("x.csv", "", "lon,lat,PGA\n10,45,0.1\n", "no return period"),
        ("mce_governing_3.csv", "", "period,SaM,rule\n0.1,1.2,prob\n", "ASCE"),
    ],
)
def test_other_exports_are_refused_under_every_key(export, name, stated, body, message):
    for reader in READERS:
        with pytest.raises(InputError, match=message):
            reader(export(body, stated, name))


def test_an_export_under_the_wrong_key_is_sent_to_the_right_one(export):
    with pytest.raises(InputError, match=r"Give it as hazard\.uhs"):
        read_curves(export("period,poe-0.1,poe-0.2\n0.0,0.2,0.1\n"))
    with pytest.raises(InputError, match=r"Give it as hazard\.deaggregation"):
        read_spectra(export("imt,iml,poe,mag,dist,rlz0\n" + bins(0.8, 0.2)), "x")
    with pytest.raises(InputError, match=r"Give it as hazard\.curves"):
        read_spectra(export("imt,iml,poe\nPGA,0.1,0.5\n"), "x")


@pytest.mark.skipif(not CASES.is_dir(), reason="the shared cases are absent")
def test_the_shared_cases():
    assert shares(CASES / "Mag_Dist-traditional-0.csv") == [0.8, 0.2]
    for name, kind in (("AvgSA", "avg_sa"), ("PGA", "sa")):
        (curve,) = read_curves(CASES / f"hazard_curve-mean-{name}.csv")
        assert (curve.kind, curve.rates[curve.levels == 0.3].item()) == (kind, pytest.approx(0.002107, rel=1e-3))
    with pytest.raises(InputError, match="standard deviations"):
        read_spectra(CASES / "hazard_uhs-std.csv", "UHS")
