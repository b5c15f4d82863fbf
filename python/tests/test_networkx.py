"""The backend against NetworkX itself, and under NetworkX's own tests."""

import inspect
import os
import random
import subprocess
import sys
from collections.abc import Iterator

import networkx as nx
import pytest

from mrgraph._networkx import backend
from mrgraph._networkx.converted import FUNCTIONS

THEIR_TESTS = """
components.tests tests.test_bridges tests.test_cluster tests.test_core tests.test_dag
tests.test_isolate tests.test_reciprocity tests.test_distance_measures tests.test_cycles
link_analysis.tests centrality.tests.test_betweenness_centrality
centrality.tests.test_degree_centrality centrality.tests.test_eigenvector_centrality
centrality.tests.test_harmonic_centrality shortest_paths.tests.test_unweighted
shortest_paths.tests.test_weighted shortest_paths.tests.test_generic traversal.tests.test_bfs
"""
pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")
APPROXIMATE = {"hits": 1e-5, "eigenvector_centrality": 1e-3}


def graphs():
    for seed in range(12):
        draw = random.Random(seed)
        plain = nx.gnm_random_graph(25, [22, 40, 110][seed % 3], seed, directed=seed % 2 == 1)
        graph = nx.relabel_nodes(plain, {node: ("n", draw.random()) for node in plain})
        if seed >= 6:
            nx.set_edge_attributes(
                graph, {edge: draw.choice([1, 2, 0.5]) for edge in graph.edges}, "weight"
            )
            graph.add_edges_from((node, node) for node in list(graph)[: seed - 8 : 9] if seed > 8)
        yield graph
    yield nx.gn_graph(25, seed=1)


def outcome(function, graph, arguments, **more):
    try:
        result = function(graph, **arguments, **more)
        return list(result) if isinstance(result, Iterator) else result
    except nx.NetworkXException as error:
        return type(error)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_answer_is_networkx_s(name):
    function, answered = getattr(nx, name), 0
    for graph in graphs():
        first, second, *_ = graph
        known = {"source": first, "target": second, "n": first, "sources": {first, second}}
        known |= {"distance": 2, "length_bound": 4, "weight": "weight", "max_iter": 1000}
        known = {"distance": "weight"} if name == "harmonic_centrality" else known
        taken = inspect.signature(function).parameters
        required = {
            key: known[key]
            for key, one in taken.items()
            if key in known and one.default is one.empty
        }
        for arguments in [required, {key: known[key] for key in taken if key in known}]:
            if backend.can_run(name, [graph], arguments) is not True:
                continue
            ours, theirs = (
                outcome(function, graph, arguments, backend="mrgraph"),
                outcome(function, graph, arguments),
            )
            if name in APPROXIMATE and nx.PowerIterationFailedConvergence in (ours, theirs):
                continue
            answered += 1
            if isinstance(theirs, list):
                as_set = lambda item: frozenset(item) if isinstance(item, set | list) else item
                assert sorted(map(hash, map(as_set, ours))) == sorted(
                    map(hash, map(as_set, theirs))
                )
            elif isinstance(theirs, dict | float | tuple):
                pairs = zip(ours, theirs, strict=True) if name == "hits" else [(ours, theirs)]
                for mine, other in pairs:
                    assert mine == pytest.approx(other, abs=APPROXIMATE.get(name, 1e-9))
            else:
                assert ours == theirs
    assert answered >= 2


def test_it_declines_what_it_cannot_answer_and_sees_changes():
    graph = nx.path_graph(3)
    with pytest.raises(NotImplementedError):
        nx.pagerank(graph, nstart={0: 1}, backend="mrgraph")
    assert nx.dijkstra_path_length(graph, 0, 2, backend="mrgraph") == 2
    graph.add_edge(0, 2, weight=1.5)
    assert nx.dijkstra_path_length(graph, 0, 2, backend="mrgraph") == 1.5


def test_networkx_s_own_tests_pass(tmp_path):
    modules = [f"networkx.algorithms.{module}" for module in THEIR_TESTS.split()]
    settings = {"NETWORKX_TEST_BACKEND": "mrgraph", "NETWORKX_FALLBACK_TO_NX": "True"}
    # This plugin lists the functions that the backend really answered.
    (tmp_path / "spy.py").write_text(SPY)
    command = [sys.executable, "-m", "pytest", "-q", "-x", "-p", "spy", "--pyargs", *modules]
    subprocess.run(command, env=os.environ | settings, cwd=tmp_path, check=True)
    assert len(FUNCTIONS) >= 30
    assert set((tmp_path / "answered").read_text().split()) == set(FUNCTIONS)


SPY = """
import functools
from mrgraph._networkx.converted import FUNCTIONS

answered = set()

def noted(answer):
    @functools.wraps(answer)
    def call(*arguments, **options):
        answered.add(answer.__name__)
        return answer(*arguments, **options)
    return call

for name, function in FUNCTIONS.items():
    FUNCTIONS[name] = function._replace(answer=noted(function.answer))

def pytest_sessionfinish():
    with open("answered", "w") as file:
        print(*answered, file=file)
"""
