"""For tests that allow a refusal, and so would pass if everything were refused."""

_answers = []


def answered():
    """Say that this example was not refused, and has reached its comparison."""
    _answers.append(True)


def answers_at_least(least):
    """Put this above `settings`. Let `least` be well below the count, which varies by version."""

    def counting(examples):
        def test():
            _answers.clear()
            examples()
            assert len(_answers) >= least, "too many of the examples were refused"

        return test

    return counting
