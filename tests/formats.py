"""Writes made-up motions in each format. Each takes rows in g: two horizontals, then a vertical."""

import json

import numpy as np

GAL = 980.665


def block(values, form, per_line):
    rows = np.array_split(np.asarray(values), range(per_line, len(values), per_line))
    return "\n".join("".join(format(value, form) for value in row) for row in rows)


def peer(rows, dt):
    head = f"PEER\nMade up, 2000, Here, 090\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS={rows[0].size},DT={dt}"
    return f"{head}\n{block(rows[0], '14.7E', 5)}\n"


def esm(rows, dt):
    head = f"EVENT_NAME: X\nSAMPLING_INTERVAL_S: {dt}\nNDATA: {rows[0].size}\nSTREAM: HNE\nUNITS: cm/s^2"
    return f"{head}\nDATA_TYPE: ACCELERATION\nUSER5: \n{block(GAL * rows[0], '.6f', 1)}\n"


def knet(rows, dt):
    head = (
        f"Origin Time  x\nSampling Freq(Hz) {1 / dt:g}Hz\nDuration Time(s)  {rows[0].size * dt:g}"
    )
    counts = np.round(GAL * rows[0] * 6182761 / 3920 + 900).astype(int)
    return f"{head}\nDir.   5\nScale Factor  3920(gal)/6182761\nMemo.\n{block(counts, '9d', 8)}\n"


def cosmos(rows, dt, raw=False):
    text = ""
    for values, azimuth in zip(rows, (360, 90, 400), strict=True):
        integers, reals = np.full(100, -999), np.full(100, -999.0)
        integers[[0, 1, 2, 53]] = (0, 1, 50, azimuth) if raw else (2, 1, 4, azimuth)
        reals[[21, 41, 46, 61]] = 0.25, 1.25, 2, 1000 * dt
        data = (
            block(np.round(1e7 * values + 77).astype(int), "9d", 8)
            if raw
            else block(GAL * values, "10.5f", 8)
        )
        text += (
            f"Acceleration (Format v01.20 with 13 text lines)\nSta Chan 1: {azimuth} (Rcrdr)\n"
            f" 100 Integer-header values follow on 10 lines, Format= (10I8)\n{block(integers, '8d', 10)}\n"
            f" 100 Real-header values follow on 20 lines, Format= (5F15.6)\n{block(reals, '15.6f', 5)}\n"
            f" 1 Comment line(s) follow\n| none\n {values.size} acceleration pts, "
            f"Format=({'8I9' if raw else '8F10.5'})\n{data}\nEnd-of-data for Chan\n"
        )
    return text


def cosmos_counts(rows, dt):
    return cosmos(rows, dt, raw=True)


def csmip_v1(rows, dt):
    return "".join(
        f"Uncorrected Accelerogram Data\nChan  1: {name}\n {values.size} Accelerogram points at "
        f"{1 / dt:g} pts/sec in units of g .  Format: (8f9.6)\n{block(values, '9.6f', 8)}\n/& End\n"
        for values, name in zip(rows, ("360 Deg", "90 Deg", "Up"), strict=True)
    )


def csmip_v2(rows, dt):
    return "".join(
        f"CORRECTED ACCELEROGRAM\nUNCORRECTED ACCELEROGRAM DATA\nCHAN  1: {name}\n {values.size} POINTS "
        f"OF ACCEL DATA EQUALLY SPACED AT {dt} SEC.  (UNITS: CM/SEC/SEC)\n{block(GAL * values, '10.4f', 8)}\n"
        f" 2 POINTS OF VELOC DATA\n 1.0 2.0\n/& END\n"
        for values, name in zip(rows, ("360 DEG", "90 DEG", "UP"), strict=True)
    )


def smc(rows, dt):
    integers, reals = np.full(48, -32768), np.full(50, 1.7e38)
    integers[[12, 15, 16]], reals[1] = (90, 1, rows[0].size), 1 / dt
    head = "2 CORRECTED ACCELEROGRAM\n" + "*\n" * 10 + block(integers, "10d", 8)
    return f"{head}\n{block(reals, '15.7E', 5)}\n| none\n{block(GAL * rows[0], '10.5f', 8)}\n"


def bhrc(rows, dt):
    return "".join(
        f"* VOL1DS FILE: 1/01\nCOMP {name}\nNO. OF POINTS = {values.size} DURATION = {values.size * dt:.3f}\n"
        f"UNITS ARE SECONDS AND G/10\n\n{block([0] * 88, '5d', 14)}\n"
        f"{block([0] * 6 + [1 / dt] + [0] * 31, '13.6E', 6)}\n{block(10 * values, '13.6E', 10)}\n/&\n"
        for values, name in zip(rows, ("L1", "T3", "V2"), strict=True)
    )


def afad(rows, dt):
    head = f"STRONG GROUND MOTION RECORDS OF TURKIYE\nNUMBER OF DATA : {rows[0].size}\n"
    head += f"SAMPLING INTERVAL (sec) : {dt}\nRAW PGA VALUES (gal) : 1\n N-S E-W U-D\n"
    return head + block(GAL * rows.T.ravel(), "13.6f", 3)


def geonet(rows, dt):
    return "".join(
        f"Corrected accelerogram X GNS Science\nNumber of points {values.size}\n"
        f"Instrument corrected data at {dt} sec intervals\nComponent {name}\nDisplacement: none\n"
        f"{block([0] * 33 + [values.size, 3, 0] + [0] * 4, '8d', 10)}\n{block([0] * 60, '8.1f', 10)}\n"
        f"{block(10 * GAL * values, '8.2f', 10)}\n{block([1, 2, 3], '8.1f', 10)}\n"
        for values, name in zip(rows, ("N28W", "S62W", "Up"), strict=True)
    )


def csmip_1998(rows, dt):
    return "".join(
        f"UNCORRECTED ACCELEROGRAM DATA\nCHAN  1: {name}\n{values.size} POINTS OF ACCEL DATA EQUALLY "
        f"SPACED AT {dt} SEC.  (UNITS: G)\n{block(values, '9.6f', 8)}\n/& END\n"
        for values, name in zip(rows, ("360 DEG", "90 DEG", "UP"), strict=True)
    )


def itaca(rows, dt):
    head = f"Orientation : NS\nTime Increment (s) : {dt}\nNumber of Data : {rows[0].size}\n"
    head += (
        f"PGA (m/s/s) : {GAL / 100 * abs(rows[0]).max():.7E}\nAccelaration time series in m/s/s\n"
    )
    return head + block(GAL / 100 * rows[0], "14.7E", 5)


def unam(rows, dt):
    count, peaks = rows[0].size, "".join(f"/{peak:.2f}" for peak in GAL * abs(rows).max(axis=1))
    return (
        f"ARCHIVO ESTANDAR DE ACELERACION:\nORIENTACION C1-C6 (rumbo;orientacion) : /N00E/N90E/V\n"
        f"INTERVALO DE MUESTREO, C1-C6 (s) : /{dt}/{dt}/{dt}\nINTERVALO DE MUESTREO, C7-C12 (s) :\n"
        f"NUM. TOTAL DE MUESTRAS, C1-C6 : /{count}/{count}/{count}\nACEL. MAX.(Gal), C1-C6 : {peaks}\n"
        f"UNIDADES DE LOS DATOS : Gal (cm/s/s)\nFORMATO DATOS (FORTRAN,10 campos/dato) : 3F10.5\n"
        f"DATOS DE ACELERACION:\n---------+\n   CANAL-1   CANAL-2   CANAL-3\n      N00E      N90E"
        f"         V\n---------+\n{block(GAL * rows.T.ravel(), '10.5f', 3)}\n"
    )


def cwb(rows, dt):
    count = rows[0].size
    table = np.vstack([dt * np.arange(count), GAL * rows]).T
    return (
        f"#StationCode: AAA\n#RecordLength(sec): {count * dt:.3f}\n#SampleRate(Hz): {1 / dt:g}\n"
        f"#AmplitudeUnit:  gal. DCoffset(corr)\n"
        f"#AmplitudeMAX. N: {GAL * rows[0].max():.3f}~ {GAL * rows[0].min():.3f}\n"
        f"#DataSequence: Time N(+); E(+); U(+)\n#Data: 4F10.3\n{block(table.ravel(), '10.3f', 4)}\n"
    )


def jma(rows, dt):
    head = f"SITE CODE= 000,35.0,135.0\n SAMPLING RATE= {1 / dt:g}Hz\n UNIT  = gal(cm/s/s)\n NS,EW,UD\n"
    return head + "\n".join(",".join(f"{value:.3f}" for value in row) for row in GAL * rows.T)


def simcenter(rows, dt):
    series = [
        {"name": name, "dT": dt, "factor": 4, "data": (GAL / 2.54 / 2 * values).tolist()}
        for name, values in zip("abc", rows, strict=True)
    ]
    patterns = [
        {"type": "UniformAcceleration", "timeSeries": name, "dof": dof}
        for dof, name in enumerate("abc", 1)
    ]
    event = {"units": {"length": "in", "time": "sec"}, "factor": 0.5, "pattern": patterns}
    return json.dumps({"Events": [{**event, "timeSeries": series[::-1]}]}, indent=1)


def columns(rows, dt):
    lines = (f"{n * dt:.3f};{x:.7f};{y:.7f};{z:.7f}" for n, (x, y, z) in enumerate(rows.T))
    return "Station 7\nTime;NS [g];EW [g];UD [g]\n" + "\n".join(lines).replace(".", ",")


# A header that counts the values shows up a lost line.
COUNTED = (peer, esm, knet, cosmos, cosmos_counts, csmip_v1, csmip_v2, csmip_1998, smc, bhrc, afad)
COUNTED += (geonet, itaca, unam)
WRITERS = (*COUNTED, cwb, jma, columns)
