"""Vertical components, by the names that agencies and users give them."""

import pytest

from quakeida.records.formats.trace import upwards, upwards_by_file_name


@pytest.mark.parametrize(
    ("sense", "names"),
    [
        (1, "HNZ HLZ BNZ HGZ EHZ hnz V V1 VT UD UD1 UD2 U-D UP -UP ZUP VER VRT Vertical Z U"),
        (-1, "DWN Down"),
        (0, "HNE HNN HN1 HN2 HN3 L T LN TR N76W 090 NS2 E-W XTE YLN FN H1 GAZ"),
    ],
)
def test_by_a_components_name(sense, names):
    assert {name: upwards(name) for name in names.split()} == dict.fromkeys(names.split(), sense)


@pytest.mark.parametrize(
    ("sense", "stems"),
    [
        (1, "X_HNZ CI.ABC..HNZ.2019 TCU065-V ABBAR--V NIS-UP elcentro_up kobe_vertical_1 a_UD2 UD"),
        (1, "RSN1_A_TAB-V1 RSN2_A_BAM-V_SF_0.107 RSN3_A_HECVER RSN4_A_CIBREHNZ RSN5_A_CMHSUP"),
        (1, "gm1_z quake-Z_acc IWT010UD 4101V RinaldiUP 168_V.cor gm1Z A-U"),
        (-1, "H-DLTDWN RSN6_A_LOSDWN pit_down"),
        (0, "TAB-L1 X-T A-LN A-TR CMHSN76W RSN126_GAZLI_GAZ GAZ TCU SYLV VANCOUVER DENVER GROUP"),
        (0, "motion_v2 motion_V1 run_ver_2 scaled_up scaled-down V_090 Z_city_NS UP_STATION_EW"),
        (0, "RSN7_SANTA_CRUZ RSN8_A_CRUZ090 convert Vertiente_NS SAN_JUAN_EW mud"),
        (0, "HN1-2001-02-28T18_54_26.000000Z 20010228T185426Z 0165a_u"),
    ],
)
def test_by_a_files_name(sense, stems):
    found = {stem: upwards_by_file_name(stem) for stem in stems.split()}
    assert found == dict.fromkeys(stems.split(), sense)
