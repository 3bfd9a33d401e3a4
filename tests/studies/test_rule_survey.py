import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from spectral import Gate, ProductState, survey, truncated_propagator
from tests.bloch.truncated.exact_strings import exact_findings
from tests.bloch.truncated.sample_gates import CHAOTIC, SWAP, random_mixture, random_permutation

GATES = [random_permutation(seed) for seed in range(20)]


@pytest.mark.parametrize(
    ("support", "gates"),
    [
        (2, [*GATES, Gate.hard_core(), SWAP, Gate(np.eye(9))]),
        (2, [Gate.from_permutation((0, 5, 7, 4, 6, 2, 8, 1, 3))]),  # Nilpotent
        (3, [Gate.from_permutation((0, 5, 6, 3, 2, 7, 4, 8, 1))]),  # A Jordan block leads.
    ],
)
def test_records_agree_with_exact_arithmetic(support, gates):
    for gate, record in zip(gates, survey(gates, support=support), strict=True):
        count, resonance = exact_findings(gate.images, support)
        assert (record.gate, record.conserved_count, record.error) == (gate, count, None)
        assert record.resonance == pytest.approx(resonance, abs=1e-9)
        assert record.yang_baxter is gate.satisfies_yang_baxter()


def test_a_stochastic_gate_gets_the_values_of_its_propagator():
    (record,) = survey([random_mixture(1)], support=3)
    leading = truncated_propagator(support=3, gate=record.gate).resonances(0)[0]
    assert (record.conserved_count, record.resonance) == (0, pytest.approx(abs(leading)))


def findings(gate, **arguments):
    step = truncated_propagator(gate=gate, **arguments)
    moduli = abs(step.resonances(0, step.dimension))
    resonance = moduli[moduli < 1 - 1e-9].max(initial=0)
    return len(step.conserved_charges()), pytest.approx(resonance, abs=1e-9)


def test_gates_of_any_size_and_pairs_may_be_mixed():
    two, four = Gate.from_permutation("0231"), Gate.from_permutation([*range(1, 16), 0])
    gates = [
        two,
        (CHAOTIC, SWAP),
        four,
        (two, Gate.from_permutation("1203")),
        CHAOTIC,
        (SWAP, SWAP),
    ]
    records = list(survey(gates, support=2))
    assert [record.gate for record in records] == gates
    assert [(r.conserved_count, r.resonance) for r in records] == [
        findings(g, support=2) for g in gates
    ]
    assert (records[1].yang_baxter, records[-1].yang_baxter) == (False, True)


def test_five_rules_of_two_states_obey_yang_baxter():
    gates = map(Gate.from_permutation, itertools.permutations(range(4)))
    assert sum(record.yang_baxter for record in survey(gates, support=1)) == 5


@pytest.mark.parametrize("rho", [0.3, (0.6, 0.3), (0, 0.5), 0.01])
def test_any_kept_state_serves(rho):
    state = ProductState.from_density(rho)
    gates = [Gate.hard_core(), Gate(np.eye(9)), (Gate.hard_core(0.1), Gate.hard_core(0.5))]
    for gate, record in zip(gates, survey(gates, support=2, state=state), strict=True):
        assert (record.conserved_count, record.resonance) == findings(gate, support=2, state=state)


def test_the_hard_core_has_its_second_band_and_an_empty_lattice_nothing():
    for rho, expected in [(0.3, (3, pytest.approx((1 - 2 * 0.3) ** 2))), (0, (0, 0))]:
        (record,) = survey([Gate.hard_core()], support=1, state=ProductState.from_density(rho))
        assert (record.conserved_count, record.resonance) == expected


def test_the_matrix_free_route_gives_the_same_records():
    gates = [CHAOTIC, Gate.hard_core()]
    for gate, record in zip(gates, survey(gates, support=5, max_bytes=3 * 10**6), strict=True):
        assert (record.conserved_count, record.resonance) == findings(gate, support=5)


def test_records_do_not_depend_on_batches_or_workers():
    expected = [record for gate in GATES for record in survey([gate], support=2)]
    assert (
        list(survey(iter(GATES), support=2, workers=2, progress=True, max_bytes=30_000)) == expected
    )
    with ThreadPoolExecutor(2) as executor:
        assert list(survey(GATES, support=2, workers=2, executor=executor)) == expected


def test_an_endless_stream_is_read_as_it_is_needed():
    assert next(survey(itertools.repeat(CHAOTIC), support=1)).gate == CHAOTIC


def test_a_failure_is_marked_and_spoils_no_other_record():
    still, room = Gate(np.eye(9)), {"support": 6, "max_bytes": 2**23}  # Too little for its charges.
    before, failed, after = survey([CHAOTIC, still, CHAOTIC], **room)
    assert [before] == [after] == list(survey([CHAOTIC], **room))
    assert (failed.gate, failed.conserved_count, failed.resonance) == (still, None, None)
    assert before.error is None
    assert "max_bytes" in failed.error


@pytest.mark.parametrize("noise", [1e-5, 1e-10, 1e-12])
def test_a_weakly_broken_charge_is_the_leading_resonance(noise):
    blurred = Gate((1 - noise) * Gate.hard_core().matrix + noise / 9)
    (record,) = survey([blurred], support=2)
    assert record.conserved_count == 0
    assert record.resonance == pytest.approx((1 - noise) ** 2, abs=1e-9)


@pytest.mark.parametrize(
    ("error", "message", "arguments"),
    [
        (TypeError, "put a single gate in a list", {"gates": CHAOTIC}),
        (TypeError, "must be a Gate", {"gates": [CHAOTIC, CHAOTIC.images]}),
        (TypeError, "must be a Gate", {"gates": range(10**12)}),
        (ValueError, "uniform state", {"gates": [Gate(np.eye(9)[[0] * 9])]}),
        (TypeError, "must be a ProductState", {"state": 0.3}),
        (ValueError, "equilibrated", {"state": ProductState.from_density(0.3)}),
        (ValueError, "states", {"state": ProductState.uniform(2)}),
        (ValueError, "support = 0", {"support": 0}),
        (MemoryError, "support = 14.*GiB", {"support": 14}),
        (MemoryError, "max_bytes", {"max_bytes": 5000}),
        (ValueError, "workers", {"workers": 0}),
        (TypeError, "executor", {"executor": 2}),
        (TypeError, "progress", {"progress": "no"}),
    ],
)
def test_bad_arguments_are_refused_at_the_call(error, message, arguments):
    with pytest.raises(error, match=message):
        survey(**{"gates": GATES, "support": 2} | arguments)
