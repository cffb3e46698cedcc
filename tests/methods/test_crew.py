import threading

import pytest

from geomarkov.methods.crew import Crew, ahead, both


def test_work_ahead_goes_on_in_order_while_its_giver_does_something_else():
    go, done = threading.Event(), []
    with Crew(2) as crew, crew.at_work():
        first = ahead(lambda: done.append(go.wait(10)) or "first")
        second = ahead(lambda: done.append(first()) or "second")
        assert not done
        go.set()
        assert (second(), done) == ("second", [True, "first"])


@pytest.mark.parametrize("threads", [1, 2])
def test_nothing_is_done_ahead_after_a_failure(threads):
    done = []
    with pytest.raises(ZeroDivisionError), Crew(threads) as crew, crew.at_work():
        ahead(lambda: 1 / 0)
        ahead(lambda: done.append(1))()
    assert not done


def test_a_thread_that_waits_lends_its_place_and_no_more_threads_work_than_were_allowed():
    def met():
        """Two halves meet only if they run at once."""
        meeting = threading.Barrier(2, timeout=0.05)
        try:
            return sorted(both(meeting.wait, meeting.wait)) == [0, 1]
        except threading.BrokenBarrierError:
            return False

    tried = threading.Event()

    def work():
        crowded = met()
        tried.set()
        return crowded, any(met() for _ in range(200))

    with Crew(2) as crew, crew.at_work():
        result = ahead(work)
        tried.wait()
        assert result() == (False, True)
