from xlnmd.analyses.report import Series, Tone, Unit, column
from xlnmd.sheets.point_labels import point_labels


def labels(**points):
    x, y = (column("", "", Unit.MONEY, values) for values in zip(*points.values(), strict=True))
    series = Series(x, y, Tone.FIRST, column("", "", Unit.TEXT, list(points)))
    return point_labels(series, [series])


def test_points_that_nearly_coincide_share_a_label_from_left_to_right():
    found = labels(XI=(795, 90), IV=(49, 16), II=(787, 89), Below=(790, 20))
    assert found == ["II, XI", "IV", "", "Below"]


def test_points_at_the_origin_or_without_a_value_lose_no_name():
    assert labels(A=(0, 0), B=(0, 0), C=(float("nan"), 0)) == ["A, B", "", "C"]


def test_a_crowd_is_counted():
    assert labels(**dict.fromkeys("ABCDEF", (1, 1))) == ["A and 5 more", *[""] * 5]
