from adversary.paper import tours


def test_cycles():
    assert tours.cycles({0: 2, 1: 1, 2: 3, 3: 0}) == [[0, 2, 3], [1]]


def test_there_and_back():
    tour = [0, 1, 2, 5]
    assert tours.length(tour) == 10
    assert tours.turning_points(tour) == [0, 5]
    assert tours.conflicting_pairs(tour) == [(0, 5)]
    assert tours.detours(tour) == []


def test_a_zigzag():
    # Rightwards 0->2 and 1->3; leftwards 2->1 and 3->0. Only 2->1 lies inside 0->2, and 1->3
    # lies inside 3->0. Also 0->2 lies inside 3->0, while 1->3 overshoots 2.
    tour = [0, 2, 1, 3]
    assert tours.length(tour) == 8
    assert tours.turning_points(tour) == [0, 2, 1, 3]
    assert sorted(tours.conflicting_pairs(tour)) == [(0, 2), (0, 3)]
    assert (0, 2, 1, 3) in tours.detours(tour)


def test_points_passed_on_the_way_are_contracted():
    tour = [0, 1, 4, 3, 2, 5, 6]
    assert tours.turning_points(tour) == [0, 4, 2, 6]
    assert (0, 4, 2, 6) in tours.detours(tour)
