"""What plug-ins written against the first release's contract may do."""

import pickle

import numpy as np
import pytest

from sfftbench.adapters import registry
from sfftbench.contract import (
    Algorithm,
    ArraySignal,
    InputError,
    Parameters,
    Problem,
    deferred_params,
    setting,
)

N = 2**16
TONE = np.exp(2j * np.pi * 9 * np.arange(N) / N)


def frequencies_in(signal):
    auto = registry.load("auto")
    return auto(Problem(N, 1), auto.Params()).execute(signal, 0).frequencies.tolist()


def test_data_is_the_array_that_was_given():
    assert ArraySignal(TONE).data is TONE


def test_data_can_be_replaced():
    signal = ArraySignal(TONE, count=True)
    signal.data = signal.data.conj()
    assert signal.take(np.array([1])) == signal.whole()[1] == TONE[1].conj()
    assert frequencies_in(signal) == [N - 9]
    signal.data = TONE[:-1]
    with pytest.raises(ValueError, match=f"has {N - 1}"):
        frequencies_in(signal)


def test_a_subclass_with_its_own_constructor_and_counter():
    class Counted(ArraySignal):
        def __init__(self, data):
            self.data, self.n, self.seen, self.reads = data, len(data), None, 0

        def take(self, indices):
            self.reads += len(indices)
            return super().take(indices)

    signal = Counted(TONE)
    assert np.array_equal(signal.take(np.arange(5)), TONE[:5])
    assert signal.reads == 5
    assert frequencies_in(signal) == [9]


@pytest.mark.parametrize("x", [TONE, TONE.real])
def test_take_of_a_list(x):
    assert np.array_equal(ArraySignal(x).take([3, 1]), x[[3, 1]])
    assert ArraySignal(x).take([]).shape == (0,)


def test_deferred_parameters_are_a_model_with_the_same_defaults():
    def even(value):
        if value % 2:
            raise ValueError("it must be even")
        return value

    class Mine(Algorithm):
        @deferred_params
        class Params:
            size: int = setting(4, even, ge=2, description="of a block")

    assert issubclass(Mine.Params, Parameters) and Mine.Params.model_fields["size"].annotation is int
    assert vars(registry.params_for_call("mine", Mine, {})) == Mine.Params().model_dump() == {"size": 4}
    assert registry.params_for_call("mine", Mine, {"size": 6}).size == 6
    for given, cause in [({"size": 0}, "greater"), ({"size": 3}, "even"), ({"sise": 4}, "'size'")]:
        with pytest.raises(InputError, match=cause):
            registry.params_for_call("mine", Mine, given)
    assert type(registry.params_for_call("plain", Algorithm, {})) is Parameters
    auto = registry.load("auto").Params(budget=2)
    assert pickle.loads(pickle.dumps(auto)) == auto
