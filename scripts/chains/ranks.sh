# PageRank, once a step has packed the graph and taken its statistics.

rank() {
    when fits step --single whole
    when overflows rank_in_rounds
}

rank_in_rounds() {
    step link parts
    repeat step round nodes round sunk change
    if has top; then
        step --single top
    else
        step rows
    fi
}
