"""Each job as a method. scripts/dev/python-jobs.py writes this file."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Literal, TypedDict

from ._table import Table
from ._work import Id, Path


class ReadOptions(TypedDict, total=False):
    undirected: bool
    reverse: bool
    where: str | Iterable[str]
    keep_ends: bool
    times: bool
    min_weight: float
    nodes: Path
    format: Literal["auto", "edges", "adjacency", "matrix", "mtx", "dimacs", "metis"]
    delimiter: str
    header: bool
    no_header: bool
    columns: str | Sequence[str | int]
    no_comments: bool
    no_quotes: bool
    null: str | Iterable[str]
    numeric_ids: bool
    prefix: str | Sequence[str]
    decimal_comma: bool
    decimal_point: bool
    encoding: str
    strict: bool
    skip_bad: bool


class Jobs(ABC):
    @abstractmethod
    def _ask(
        self,
        job: str,
        options: Mapping[str, object],
        top: int | None,
        view: tuple[bool, bool, float | None],
    ) -> Table: ...

    def adjacency(
        self,
        *,
        chunk: int | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """List the out-neighbours of every node.

        Without options, the columns are `node`, `list`.

        Args:
            chunk: Cut each list into rows of at most N ids.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask("adjacency", {"chunk": chunk}, None, (undirected, reverse, min_weight))

    def arrival(
        self,
        *,
        source: Id | Iterable[Id] | None = None,
        after: str | float | date | None = None,
        paths: bool = False,
        target: Id | Iterable[Id] | None = None,
        reached: bool = False,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Find when each node can first be reached, along edges that have times.

        Without options, the columns are `node`, `time`.

        Args:
            source: Where it starts; may be a list.
            after: When it starts, as a number or a date [default: the earliest time in the graph].
            paths: Add each node's path from the source, and the time of each hop.
            target: Give this node's row only, with its path; may be a list.
            reached: Leave out the nodes that are never reached.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "arrival",
            {
                "source": source,
                "after": after,
                "paths": paths,
                "target": target,
                "reached": reached,
            },
            None,
            (undirected, reverse, min_weight),
        )

    def betweenness(
        self,
        *,
        samples: int | None = None,
        seed: int = 0,
        weighted: bool = False,
        top: int | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Score nodes by the shortest paths that pass through them.

        Without options, the columns are `node`, `score`.

        Args:
            samples: Search from K nodes only, and scale the scores by n/K [default: all nodes].
            seed: Picks other nodes for `samples`.
            weighted: Measure paths by their weights, which must be above zero.
            top: Give only so many of the highest rows.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "betweenness",
            {"samples": samples, "seed": seed, "weighted": weighted},
            top,
            (undirected, reverse, min_weight),
        )

    def bfs(
        self,
        *,
        source: Id | Iterable[Id] | None = None,
        paths: bool = False,
        target: Id | Iterable[Id] | None = None,
        max_hops: int | None = None,
        reached: bool = False,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Count the hops from a source to every node.

        Without options, the columns are `node`, `hops`.

        Args:
            source: Where paths start. If repeated, the nearest counts.
            paths: Add each node's path from the source, as a list.
            target: Give this node's row only, with its path; may be a list.
            max_hops: Count only paths of at most N edges.
            reached: Leave out the nodes that cannot be reached.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "bfs",
            {
                "source": source,
                "paths": paths,
                "target": target,
                "max_hops": max_hops,
                "reached": reached,
            },
            None,
            (undirected, reverse, min_weight),
        )

    def bridges(
        self,
        *,
        nodes_only: bool = False,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Find the edges or nodes whose removal splits a component.

        Without options, the columns are `a`, `b`.

        Args:
            nodes_only: Give the nodes whose removal splits a component instead.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "bridges", {"nodes_only": nodes_only}, None, (undirected, reverse, min_weight)
        )

    def closeness(
        self,
        *,
        samples: int | None = None,
        seed: int = 0,
        weighted: bool = False,
        top: int | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Score nodes by how near the others are to them.

        Without options, the columns are `node`, `score`.

        Args:
            samples: Search from K nodes only, and scale the scores by n/K [default: all nodes].
            seed: Picks other nodes for `samples`.
            weighted: Measure paths by their weights, which must be above zero.
            top: Give only so many of the highest rows.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "closeness",
            {"samples": samples, "seed": seed, "weighted": weighted},
            top,
            (undirected, reverse, min_weight),
        )

    def clustering(
        self,
        *,
        average: bool = False,
        directed: bool = False,
        top: int | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Find each node's clustering coefficient.

        Without options, the columns are `node`, `coefficient`.

        Args:
            average: Give only the average over all nodes.
            directed: Count arcs among the in- and out-neighbours, as LDBC Graphalytics does.
            top: Give only so many of the highest rows.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "clustering",
            {"average": average, "directed": directed},
            top,
            (undirected, reverse, min_weight),
        )

    def common_friends(
        self,
        *,
        for_: Id | Iterable[Id] | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """List the common friends of each two friends.

        Without options, the columns are `a`, `b`, `list`.

        Args:
            for_: Give only the rows of this node's friendships; may be a list.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask("common-friends", {"for": for_}, None, (undirected, reverse, min_weight))

    def communities(
        self,
        *,
        method: Literal["propagation", "louvain", "leiden"] = "propagation",
        iterations: int | None = None,
        weighted: bool = False,
        resolution: float | None = None,
        sizes: bool = False,
        min_size: int | None = None,
        top: int | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Find communities, by label propagation, Louvain or Leiden.

        Without options, the columns are `node`, `label`.

        Args:
            method: How to find them.
            iterations: How many rounds of propagation to run [default: 10].
            weighted: For louvain and leiden: add up the weights of all lines between two nodes.
            resolution: For louvain and leiden: higher values give smaller communities [default: 1].
            sizes: Give each label with its number of nodes, largest first.
            min_size: Leave out the groups of fewer nodes.
            top: Give only so many of the highest rows.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "communities",
            {
                "method": method,
                "iterations": iterations,
                "weighted": weighted,
                "resolution": resolution,
                "sizes": sizes,
                "min_size": min_size,
            },
            top,
            (undirected, reverse, min_weight),
        )

    def components(
        self,
        *,
        sizes: bool = False,
        min_size: int | None = None,
        top: int | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Label connected components, direction ignored.

        Without options, the columns are `node`, `label`.

        Args:
            sizes: Give each label with its number of nodes, largest first.
            min_size: Leave out the groups of fewer nodes.
            top: Give only so many of the highest rows.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "components",
            {"sizes": sizes, "min_size": min_size},
            top,
            (undirected, reverse, min_weight),
        )

    def cycles(
        self,
        *,
        max_length: int | None = None,
        through: Id | Iterable[Id] | None = None,
        total: bool = False,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """List or count the cycles up to a length.

        Without options, the columns are `list`.

        Args:
            max_length: Find the cycles of at most K edges; required.
            through: Keep those that pass through this node; if repeated, through any of them.
            total: Count the cycles of each length instead.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "cycles",
            {"max_length": max_length, "through": through, "total": total},
            None,
            (undirected, reverse, min_weight),
        )

    def degrees(
        self,
        *,
        histogram: bool = False,
        weighted: bool = False,
        digits: int | None = None,
        by: Literal["both", "in", "out"] = "both",
        top: int | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Count each node's neighbours, or the nodes of each degree.

        Without options, the columns are `node`, `out`, `in`.

        Args:
            histogram: Count the nodes that have each degree (out + in if directed).
            weighted: Sum the weights instead, repeated edges adding up.
            digits: Round those sums to N decimals.
            by: Which edges decide the top nodes.
            top: Give only so many of the highest rows.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "degrees",
            {"histogram": histogram, "weighted": weighted, "digits": digits, "by": by},
            top,
            (undirected, reverse, min_weight),
        )

    def diameter(
        self, *, undirected: bool = False, reverse: bool = False, min_weight: float | None = None
    ) -> Table:
        """Find the longest shortest path, direction ignored.

        Without options, the columns are `measure`, `value`.

        Args:
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask("diameter", {}, None, (undirected, reverse, min_weight))

    def eigenvector(
        self,
        *,
        weighted: bool = False,
        tolerance: float | None = None,
        iterations: int | None = None,
        top: int | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Score nodes by the scores of the nodes that point to them.

        Without options, the columns are `node`, `score`.

        Args:
            weighted: Use the weights, repeated edges adding up.
            tolerance: Stop when a round changes the scores by less than this in all, or after 1,000
                rounds [default: 1e-6].
            iterations: Run exactly N rounds instead.
            top: Give only so many of the highest rows.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "eigenvector",
            {"weighted": weighted, "tolerance": tolerance, "iterations": iterations},
            top,
            (undirected, reverse, min_weight),
        )

    def hits(
        self,
        *,
        tolerance: float | None = None,
        iterations: int | None = None,
        top: int | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Score nodes as hubs and as authorities.

        Without options, the columns are `node`, `hub`, `authority`.

        Args:
            tolerance: Stop when a round changes the hubs by less than this in all, or after 1,000
                rounds [default: 1e-6].
            iterations: Run exactly N rounds instead.
            top: Give only so many of the highest rows.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "hits",
            {"tolerance": tolerance, "iterations": iterations},
            top,
            (undirected, reverse, min_weight),
        )

    def k_core(
        self,
        *,
        top: int | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Find each node's core number, direction ignored.

        Without options, the columns are `node`, `core`.

        Args:
            top: Give only so many of the highest rows.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask("k-core", {}, top, (undirected, reverse, min_weight))

    def max_weight(
        self,
        *,
        by: Literal["source", "target"] = "source",
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Find the heaviest edge at each node.

        Without options, the columns are `node`, `weight`.

        Args:
            by: The end at which an edge counts.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask("max-weight", {"by": by}, None, (undirected, reverse, min_weight))

    def pagerank(
        self,
        *,
        damping: float = 0.85,
        tolerance: float | None = None,
        iterations: int | None = None,
        weighted: bool = False,
        personalize: Id | Iterable[Id] | None = None,
        top: int | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Rank nodes by PageRank.

        Without options, the columns are `node`, `rank`.

        Args:
            damping: The chance of following an edge rather than jumping.
            tolerance: Stop when a round changes the ranks by less than this in all [default: 1e-6].
            iterations: Run exactly N rounds instead.
            weighted: Share rank by weight, repeated edges adding up.
            personalize: Send jumps and the rank of sinks to this node; may be a list.
            top: Give only so many of the highest rows.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "pagerank",
            {
                "damping": damping,
                "tolerance": tolerance,
                "iterations": iterations,
                "weighted": weighted,
                "personalize": personalize,
            },
            top,
            (undirected, reverse, min_weight),
        )

    def paths(
        self,
        *,
        source: Id | Iterable[Id] | None = None,
        target: Id | None = None,
        top: int = 1,
        weighted: bool = False,
        digits: int | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Find the K shortest simple paths between two nodes.

        Without options, the columns are `distance`, `list`.

        Args:
            source: Where the paths start; may be a list.
            target: Where they end.
            top: How many paths to give.
            weighted: Add up the weights instead of counting hops.
            digits: Round the distances to N decimals.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "paths",
            {
                "source": source,
                "target": target,
                "top": top,
                "weighted": weighted,
                "digits": digits,
            },
            None,
            (undirected, reverse, min_weight),
        )

    def recommend(
        self,
        *,
        top: int = 10,
        explain: bool = False,
        for_: Id | Iterable[Id] | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Suggest people that each user may know.

        Without options, the columns are `user`, `list`.

        Args:
            top: How many to suggest to each user.
            explain: Give a row for each suggestion, with its go-betweens.
            for_: Give this node's rows only; may be a list.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "recommend",
            {"top": top, "explain": explain, "for": for_},
            None,
            (undirected, reverse, min_weight),
        )

    def reverse(
        self, *, undirected: bool = False, reverse: bool = False, min_weight: float | None = None
    ) -> Table:
        """List the in-neighbours of every node.

        Without options, the columns are `node`, `list`.

        Args:
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask("reverse", {}, None, (undirected, reverse, min_weight))

    def similar(
        self,
        *,
        top: int = 10,
        measure: Literal["jaccard", "cosine", "overlap", "adamic-adar", "common"] = "jaccard",
        by: Literal["source", "target"] = "source",
        weighted: bool = False,
        for_: Id | Iterable[Id] | None = None,
        min_score: float | None = None,
        max_degree: int | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Find the nodes that share the most targets with each node.

        Without options, the columns are `node`, `other`, `score`.

        Args:
            top: How many others to give for each node.
            measure: How to score two nodes.
            by: Which ends to compare: sources by their targets, or targets by their sources.
            weighted: For cosine: use the weights, repeated edges adding up.
            for_: Answer for this node only; may be a list.
            min_score: Leave out lower scores.
            max_degree: Ignore shared neighbours that more than D nodes have.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "similar",
            {
                "top": top,
                "measure": measure,
                "by": by,
                "weighted": weighted,
                "for": for_,
                "min_score": min_score,
                "max_degree": max_degree,
            },
            None,
            (undirected, reverse, min_weight),
        )

    def spanning_forest(
        self,
        *,
        maximum: bool = False,
        total: bool = False,
        digits: int | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Find a minimum spanning forest, direction ignored.

        Without options, the columns are `a`, `b`, `weight`.

        Args:
            maximum: Find the heaviest forest instead.
            total: Give only the forest's weight.
            digits: Round that to N decimals.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "spanning-forest",
            {"maximum": maximum, "total": total, "digits": digits},
            None,
            (undirected, reverse, min_weight),
        )

    def sssp(
        self,
        *,
        source: Id | Iterable[Id] | None = None,
        paths: bool = False,
        target: Id | Iterable[Id] | None = None,
        max_hops: int | None = None,
        max_distance: float | None = None,
        reached: bool = False,
        digits: int | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Find the weighted distance from a source to every node.

        Without options, the columns are `node`, `distance`.

        Args:
            source: Where paths start. If repeated, the nearest counts.
            paths: Add each node's path from the source, as a list.
            target: Give this node's row only, with its path; may be a list.
            max_hops: Count only paths of at most N edges.
            max_distance: Count only paths of at most this distance.
            reached: Leave out the nodes that cannot be reached.
            digits: Round the distances to N decimals.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "sssp",
            {
                "source": source,
                "paths": paths,
                "target": target,
                "max_hops": max_hops,
                "max_distance": max_distance,
                "reached": reached,
                "digits": digits,
            },
            None,
            (undirected, reverse, min_weight),
        )

    def strong_components(
        self,
        *,
        sizes: bool = False,
        min_size: int | None = None,
        top: int | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Label strongly connected components.

        Without options, the columns are `node`, `label`.

        Args:
            sizes: Give each label with its number of nodes, largest first.
            min_size: Leave out the groups of fewer nodes.
            top: Give only so many of the highest rows.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "strong-components",
            {"sizes": sizes, "min_size": min_size},
            top,
            (undirected, reverse, min_weight),
        )

    def subgraph(
        self,
        *,
        around: Id | Iterable[Id] | None = None,
        hops: int | None = None,
        direction: Literal["both", "out", "in"] = "both",
        only: Id | Iterable[Id] | None = None,
        largest_component: bool = False,
        min_core: int | None = None,
        sum: bool = False,
        digits: int | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Cut a graph down to the edges among some of its nodes.

        Without options, the columns are `source`, `target`, `weight`.

        Args:
            around: Pick the nodes near this one; may be a list.
            hops: How near they must be [default: 1].
            direction: Which way to go from it.
            only: Pick this node, if the graph has it; may be a list.
            largest_component: Pick the largest component.
            min_core: Pick the nodes whose core number is at least K.
            sum: Make one row of a pair's repeats, with their weights added.
            digits: Round those sums to N decimals.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "subgraph",
            {
                "around": around,
                "hops": hops,
                "direction": direction,
                "only": only,
                "largest_component": largest_component,
                "min_core": min_core,
                "sum": sum,
                "digits": digits,
            },
            None,
            (undirected, reverse, min_weight),
        )

    def suggest(
        self,
        *,
        top: int = 10,
        neighbours: int = 50,
        weighted: bool = False,
        for_: Id | Iterable[Id] | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Suggest items to each user, from 'user item' lines.

        Without options, the columns are `user`, `item`, `score`.

        Args:
            top: How many items to suggest to each user.
            neighbours: How many of its most similar items each item speaks for.
            weighted: Multiply each term by the user's rating, repeated edges adding up.
            for_: Answer for this user only; may be a list.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "suggest",
            {"top": top, "neighbours": neighbours, "weighted": weighted, "for": for_},
            None,
            (undirected, reverse, min_weight),
        )

    def summary(
        self,
        *,
        full: bool = False,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Take a first look: count the nodes, edges and components.

        Without options, the columns are `measure`, `value`.

        Args:
            full: Add the measures that take longer: strong components, triangles and cores.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask("summary", {"full": full}, None, (undirected, reverse, min_weight))

    def toposort(
        self,
        *,
        condense: bool = False,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Put the nodes in an order in which every edge runs forwards.

        Without options, the columns are `node`, `level`.

        Args:
            condense: Let the nodes of a strong component share a level, so that cycles are no
                error.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "toposort", {"condense": condense}, None, (undirected, reverse, min_weight)
        )

    def triangles(
        self,
        *,
        total: bool = False,
        list: bool = False,
        top: int | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Count or list triangles, direction ignored.

        Without options, the columns are `node`, `count`.

        Args:
            total: Give only the number of triangles.
            list: Give each triangle.
            top: Give only so many of the highest rows.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "triangles", {"total": total, "list": list}, top, (undirected, reverse, min_weight)
        )

    def two_hop(
        self,
        *,
        count: bool = False,
        exclude_direct: bool = False,
        for_: Id | Iterable[Id] | None = None,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """List the pairs of nodes that are two hops apart.

        Without options, the columns are `a`, `c`.

        Args:
            count: Add the number of nodes between the two.
            exclude_direct: Drop pairs that an edge joins directly.
            for_: Give this node's rows only; may be a list.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "two-hop",
            {"count": count, "exclude_direct": exclude_direct, "for": for_},
            None,
            (undirected, reverse, min_weight),
        )

    def walks(
        self,
        *,
        count: int = 10,
        length: int = 80,
        weighted: bool = False,
        p: float = 1,
        q: float = 1,
        seed: int = 0,
        undirected: bool = False,
        reverse: bool = False,
        min_weight: float | None = None,
    ) -> Table:
        """Take random walks from every node, for node2vec and DeepWalk.

        Without options, the columns are `list`.

        Args:
            count: How many walks start at each node.
            length: How many nodes a walk has, unless it ends early.
            weighted: Choose edges in proportion to their weights, repeated edges adding up.
            p: node2vec's return parameter: a step straight back weighs 1/P times as much.
            q: node2vec's in-out parameter: a step away from the node before weighs 1/Q times as
                much.
            seed: Gives other walks.
            undirected: Add the reverse of each edge.
            reverse: Follow each edge backwards.
            min_weight: Drop each line with a lighter weight; its ends are still nodes.
        """
        return self._ask(
            "walks",
            {"count": count, "length": length, "weighted": weighted, "p": p, "q": q, "seed": seed},
            None,
            (undirected, reverse, min_weight),
        )
